"""Which of a testbed's runs had the same setting of its attenuators, as their mean SNRs tell."""

import math
from collections.abc import Iterable, Sequence

from ..radio.measuring.log_reading import Log
from ..radio.measuring.row import Row

_SAME_DB = 0.5  # half of a usual attenuator's finest step
_APART_DB = 2  # sources whose links differ by more do not belong on one curve


def mean_snr_db(rows: Iterable[Row]) -> float | None:
    """Averages the direct link's Es/N0 as a power, to which a burst that was too weak to be found adds nothing."""
    powers = [0 if row.snr_db is None else 10 ** (row.snr_db / 10) for row in rows if row.frames]
    return 10 * math.log10(math.fsum(powers) / len(powers)) if any(powers) else None


def by_setting(logs: Sequence[Log]) -> list[list[Log]]:
    """Groups the logs in which each source has the same mean SNR."""
    groups: list[tuple[dict[int, float], list[Log]]] = []
    for own in sorted(logs, key=lambda log: list(_means(log).items())):
        means = _means(own)
        alike = (
            members
            for first, members in groups
            if first.keys() == means.keys() and all(math.isclose(first[n], means[n], abs_tol=_SAME_DB) for n in means)
        )
        if members := next(alike, None):
            members.append(own)
        else:
            groups.append((means, [own]))
    return [members for _, members in groups]


def has_unequal_sources(logs: Sequence[Log]) -> bool:
    return any(max(means.values()) > min(means.values()) + _APART_DB for means in map(_means, logs) if means)


def _means(log: Log) -> dict[int, float]:
    sources = sorted({row.source for row in log.rows if row.frames})
    found = (mean_snr_db(row for row in log.rows if row.source == own) for own in sources)
    return {source: -math.inf if own is None else own for source, own in zip(sources, found, strict=True)}
