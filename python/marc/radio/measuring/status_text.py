"""A node's status as text that fits 80 columns."""

import textwrap
from collections.abc import Iterator
from typing import Any

from ...config.typed_text import printable
from ..formats.roles import spaced
from .status import RATE_SECONDS

WIDTH = 77  # which leaves room for an indent
_LINKS = "{:<12}{:>10}{:>14}{:>14}"
_SOURCES = "{:<12}{:>10}{:>10}{:>14}{:>10}{:>16}"
_FLOWS = "{:<12}{:>13}{:>17}{:>11}{:>8}{:>16}"
_BAR = 20  # characters
# The tables show these.
_USUAL_COUNTS = (
    "detected",
    "predicted",
    "frames decoded",
    "frames failed",
    "files",
    "beacons",
    "network-coded",
    "reports missed",
    "longest wait (ms)",
)


def status_lines(status: dict[str, Any]) -> list[str]:
    profile = {None: "", 0: ", with settings of its own"}.get(status["profile"], f", air profile {status['profile']}")
    profile = f", air format {status['format']}" if status["format"] in (2, 3) else profile
    advice = [line for advice in status["advice"] for line in _wrapped(f"! {advice}")]
    parts = [
        [f"{status['node']}{profile}: {status['seconds']:.0f} s"],
        *_tables(status),
        _counts(status["counts"]),
        advice,
    ]
    return [line[:WIDTH].rstrip() for part in parts if part for line in ("", *part)][1:]


def table_lines(status: dict[str, Any]) -> list[str]:
    """Gives the lines of a status's tables alone, without its title, counts and advice."""
    return [line[:WIDTH].rstrip() for table in _tables(status) for line in table]


def _tables(status: dict[str, Any]) -> list[list[str]]:
    return [
        [*_links(status["links"])],
        [*(_flows(status["sources"]) if status["format"] == 3 else _sources(status["sources"], status["sink"]))],
        [*map(_file, status["files"]), *_queue(status["queue_delay_ms"])],
    ]


def _links(links: dict[str, dict[str, float] | None]) -> Iterator[str]:
    if links:
        yield _LINKS.format("link from", "Es/N0", "offset", "level")
    for name, link in links.items():
        if link is None:
            yield _LINKS.format(_short(name), "not heard", "", "")
        else:
            figures = (
                f"{link['snr_db']:.1f} dB",
                f"{link['offset_hz'] / 1e3:+.2f} kHz",
                f"{link['level_dbfs']:.1f} dBFS",
            )
            yield _LINKS.format(_short(name), *figures)


def _short(name: str) -> str:
    return name if name == "destination" else spaced(name)


def _sources(sources: dict[str, dict[str, Any]], is_a_sink: bool) -> Iterator[str]:
    if sources:
        yield _SOURCES.format(
            f"last {RATE_SECONDS} s", "all frames", "FER", "if no relay" * is_a_sink, "BER", "throughput"
        )
    for name, own in sources.items():
        fer, direct, ber = (_rate(own[key]) for key in ("fer", "fer_direct", "ber"))
        throughput = f"{own['bits_per_second'] / 1e3:.1f} kbit/s"
        yield _SOURCES.format(spaced(name), own["frames"], fer, direct * is_a_sink, ber, throughput)


def _flows(flows: dict[str, dict[str, Any]]) -> Iterator[str]:
    if flows:
        yield _FLOWS.format(f"last {RATE_SECONDS} s", "mode", "retransmissions", "via relay", "FER", "goodput")
    for name, own in flows.items():
        tries, share = own["retransmissions"], own["relay_share"]
        means = (f"{tries:.2f}", f"{share:.0%}") if own["mode"] else ("-", "-")
        yield _FLOWS.format(
            spaced(name), own["mode"] or "-", *means, _rate(own["fer"]), f"{own['bits_per_second'] / 1e3:.1f} kbit/s"
        )


def _rate(rate: float | None) -> str:
    return "-" if rate is None else f"{rate:.3f}" if rate >= 0.01 else f"{rate:.1e}" if rate else "0"


def _file(file: dict[str, Any]) -> str:
    name, share = printable(file["name"] or "(no name yet)"), file["share"]
    name = name.encode("ascii", "replace").decode()  # or wide letters would overflow the line
    done = int(_BAR * min(share or 0, 1))
    state = f"{file['bytes']} bytes" if share is None else f"{int(100 * share)}%" if share <= 1 else "repairs"
    sender = f"source {file['source']}" if file["source"] else "destination"
    return f"{sender:<12}{name[:28]:<28} [{'#' * done:<{_BAR}}] {state}"


def _queue(delay_ms: int | None) -> list[str]:
    return [] if delay_ms is None else [f"queue delay {delay_ms} ms"]


def _counts(counts: dict[str, int]) -> list[str]:
    others = {name: count for name, count in sorted(counts.items()) if count and not name.endswith(_USUAL_COUNTS)}
    return _wrapped(", ".join(f"{name} {count}" for name, count in others.items()))


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, WIDTH, subsequent_indent="  ")
