"""How a destination's files and error counts are shown at the end."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ..output import print_json, print_table

if TYPE_CHECKING:
    from ...radio.measuring.status import Totals
    from ...radio.transport.files.acknowledged import Outgoing
    from ...radio.transport.files.incoming import Delivery

_RANGES_SHOWN = 8


def report_totals(totals: Totals, as_json: bool, node: str = "") -> None:
    measured = {source: counts for source, counts in sorted(totals.by_source.items()) if counts["frames"]}
    if as_json:
        for source, counts in measured.items():
            print_json({"source": abs(source)} | ({"downlink": True} if source < 0 else {}) | counts)
    elif measured:
        direct = "failed or relayed" if totals.has_feedback else "without the relay"
        print_table(
            [node and f"at {node}", "frames", "failed", direct, "bit errors"],
            [
                [
                    f"{'to ' * (source < 0)}source {abs(source)}",
                    c["frames"],
                    *(_share(c[key], c["frames"]) for key in ("failed", "failed_direct")),
                    _share(c["bit_errors"], c["bits"]),
                ]
                for source, c in measured.items()
            ],
        )


def _share(errors: int, count: int) -> str:
    return f"{errors} ({errors / count:.2g})" if count else "-"


def report_deliveries(
    by_source: list[list[Delivery]], as_json: bool, owes_a_file: Sequence[bool], senders: Sequence[str] = ()
) -> bool:
    """Prints what became of each file. It tells whether each source that `owes_a_file` delivered, with none partial."""
    from ...config.typed_text import printable

    for source, deliveries in enumerate(by_source, 1):
        name = "destination" if "destination" in senders[source - 1 : source] else f"source {source}"
        if not deliveries and not as_json and owes_a_file[source - 1]:
            print(f"{name}: nothing arrived; all of it is missing")
        for path, size, problem, missing in deliveries:
            if as_json:
                row: dict[str, Any] = {
                    "source": None if name == "destination" else source,
                    "path": str(path),
                    "bytes": size,
                    "delivered": not problem,
                }
                print_json(row | {"problem": problem, "missing": missing if problem else ()})
                continue
            outcome = f"not delivered: {problem}" if problem else f"{size} bytes, SHA-256 matches"
            outcome += "; it was there already" * bool(missing and not problem)
            print(f"{name}: {printable(str(path))}: {outcome}")
            if missing and problem:
                more = f" and {len(missing) - _RANGES_SHOWN} more (--json lists all)" * (len(missing) > _RANGES_SHOWN)
                print(f"  missing bytes {', '.join(f'{a}-{b - 1}' for a, b in missing[:_RANGES_SHOWN])}{more}")
    return all(not any(one.problem for one in own) if own else not owes_a_file[s] for s, own in enumerate(by_source))


def report_sent(files: Sequence[Outgoing], as_json: bool) -> None:
    """Prints what the receiver has said of each file."""
    from ...config.typed_text import printable

    for file in files:
        size, pieces = file.sender.manifest.size, max(len(file.sender.pieces), 1)
        lacking = f"about {file.lacking / pieces:.0%} of it is missing" if file.lacking else "it is not acknowledged"
        problem = "" if file.is_stored else file.problem or lacking
        if as_json:
            print_json({"sent": str(file.sender.path), "bytes": size, "stored": file.is_stored, "problem": problem})
        else:
            outcome = f"not stored: {problem}" if problem else f"{size} bytes stored, SHA-256 matches"
            print(f"{printable(str(file.sender.path))}: {outcome}")


def has_arrived(deliveries: list[Delivery]) -> bool:
    """Tells whether there are files, and all of them came whole in this very run."""
    return bool(deliveries) and not any(delivery.problem or delivery.missing for delivery in deliveries)
