"""Logs of radio nodes as error rates against the measured SNR, beside what the simulation predicts."""

import bisect
import itertools
import logging
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from ..arrays import Reals
from ..errors import InputError
from ..network.names import flattened
from ..radio.formats.air_format import air_format
from ..radio.formats.notes import PLUG_IN_MARK, plug_in_mark
from ..radio.formats.roles import node_named, spaced
from ..radio.measuring.log_reading import Log
from ..radio.measuring.prediction import predicted
from ..radio.measuring.row import RELAY_SNR_COLUMNS, Row
from ..radio.measuring.timeline import cycle_seconds
from ..schemes.loading import scenario_from
from ..schemes.scenario import Scenario
from .attenuator import by_setting, has_unequal_sources, mean_snr_db
from .counts import Rate
from .curves import Reading, diversity_of
from .dependence import rate_over_stretches, stretch_length
from .phrases import FIRST_SAID, phrase

LogMeasure = Literal["ber", "fer"]
Placed = tuple[Row, int]
_COLUMNS = {  # the errors with the relay, those without it, and what they are counted among
    "fer": ("failed", "failed_direct", "frames"),
    "ber": ("bit_errors", "bit_errors_direct", "bits"),
}
_MOST_BINS, _LEAST_BURSTS = 24, 10
_HIGHEST_ON_A_SLOPE = 0.5  # nearer to 1, every curve is flat
_LONGEST_GAP = 1000  # cycles
_STEADY_DB = 1.5  # a link whose SNR varies by less does not fade

log = logging.getLogger(__name__)


class Bin(NamedTuple):
    number: int
    snr_db: float | None  # the mean of its bursts; None for cycles whose direct burst did not arrive
    bursts: int
    with_relay: Rate
    without_relay: Rate

    def rate(self, has_relay: bool) -> Rate:
        return self.with_relay if has_relay else self.without_relay


class MeasuredCurve(NamedTuple):
    label: str
    has_relay: bool
    bins: list[Bin]
    predicted: list[Bin]  # empty if it cannot be simulated
    has_links_into_relay: bool  # whether the prediction knew those

    def pairs(self) -> list[tuple[Bin, Bin | None]]:
        """Each bin with its prediction."""
        by_number = {own.number: own for own in self.predicted}
        return [(own, by_number.get(own.number)) for own in self.bins]

    def diversity(self, has_relay: bool) -> Reading | None:
        """Gives the slope of the measured rates, with or without the relay. It is None if it is not known within 1."""
        heard = [(own.snr_db, own.rate(has_relay)) for own in self.bins if own.snr_db is not None]
        falling = [(x, rate) for x, rate in heard if rate.value < _HIGHEST_ON_A_SLOPE]
        slope = diversity_of([x for x, _ in falling], [rate for _, rate in falling])
        return slope if slope and slope.high - slope.value < 1 else None


def measured_curves(
    logs: Sequence[Log], measure: LogMeasure, by_source: bool, by_run: bool = False
) -> list[MeasuredCurve]:
    """Gives a curve for each scenario that a sink logged. Other nodes' logs get curves only if no sink's is given.

    Its bins hold the bursts of like SNR, or `by_run` the whole runs of like mean SNR.
    """
    logs = [own._replace(keys=_completed(own.keys)) for own in logs]
    measured = [own for own in logs if _is_of_a_sink(own)] or list(logs)
    at_relay = [own for own in logs if own.node.startswith("relay") and own not in measured]
    groups: dict[tuple[str, str, bool], list[Log]] = defaultdict(list)
    with_a_relay = {(row.source, row.run) for own in measured for row in own.rows if row.relayed}
    for own in measured:
        has_relay = any((row.source, row.run) in with_a_relay for row in own.rows)  # in any part of the same runs
        own = _with_the_relays_keys(own, at_relay)
        groups[own.node, repr(own.keys), has_relay].append(own)
    for own in logs:
        if own not in measured and not (own in at_relay and any(_share_a_run(own, other) for other in measured)):
            log.warning("%s is left out: beside a destination's log, only its own relays' are of use.", own.path)
    names = _labels([members[0] for members in groups.values()])
    curves = []
    for label, members in zip(names, groups.values(), strict=True):
        has_relay, parts_sources = any(row.relayed for own in members for row in own.rows), by_source
        parts_sources |= by_run and has_unequal_sources(members)
        by_their_source: dict[int, list[tuple[list[Bin], list[Bin]]]] = defaultdict(list)
        knew_links = []
        for number, some in enumerate(by_setting(members) if by_run else [members]):
            simulated, knew = _simulated(some, at_relay)
            knew_links.append(knew)
            for source, bins in _binned(some, simulated, measure, parts_sources, number if by_run else None).items():
                by_their_source[source].append(bins)
        for source, parts in sorted(by_their_source.items()):
            name = ", ".join(filter(None, [label, f"source {source}" if source else ""]))
            measured_bins = sorted((own for bins, _ in parts for own in bins), key=_place_of)
            simulated_bins = [own for _, bins in parts for own in bins]
            curves.append(MeasuredCurve(name, has_relay, measured_bins, simulated_bins, all(knew_links)))
    return curves


def _place_of(own: Bin) -> float:
    return -math.inf if own.snr_db is None else own.snr_db


def _binned(
    logs: list[Log], simulated: list[Row], measure: LogMeasure, by_source: bool, only_bin: int | None
) -> dict[int, tuple[list[Bin], list[Bin]]]:
    """Gives the measured and the simulated bins, by source or else under 0. All rows may go into an `only_bin`."""
    counted = [(row, place) for row, place in _timeline(logs) if getattr(row, _COLUMNS[measure][2])]
    if not counted:
        raise InputError(f"{logs[0].path} has no bits counted, which needs --pattern; allowed: --measure fer")
    edges = _bin_edges([row for row, _ in counted])

    def bin_of(row: Row) -> int:
        return only_bin if only_bin is not None else -1 if row.snr_db is None else bisect.bisect(edges, row.snr_db)

    def bins(placed: list[Placed], source: int) -> list[Bin]:
        own_rows = [own for own in placed if source in (0, own[0].source)]
        return _bins(own_rows, measure, bin_of, _mean_in_db if only_bin is None else mean_snr_db)

    length = _stretch_length(counted, measure, bin_of)
    stretched, each_alone = [(row, place // length) for row, place in counted], list(zip(simulated, itertools.count()))
    sources = {row.source for row, _ in counted} if by_source else {0}
    return {source: (bins(stretched, source), bins(each_alone, source)) for source in sources}


def _is_two_way(own: Log) -> bool:
    return own.keys.get("traffic") == "two-way"


def _is_of_a_sink(own: Log) -> bool:
    return own.node == "destination" or (_is_two_way(own) and own.node.startswith("source"))


def _completed(keys: dict[str, Any]) -> dict[str, Any]:
    """Adds the keys that an older release lacked, so that its logs join today's of the same scenario."""
    try:
        return _scenario_in(keys).flat() | _mark_in(keys) if keys else keys
    except InputError:
        return {key: value for key, value in flattened(keys).items() if value != {}}


def _scenario_in(keys: dict[str, Any]) -> Scenario:
    return scenario_from({key: value for key, value in keys.items() if key != PLUG_IN_MARK})


def _mark_in(keys: dict[str, Any]) -> dict[str, str]:
    return {key: value for key, value in keys.items() if key == PLUG_IN_MARK}


def _share_a_run(one: Log, other: Log) -> bool:
    return bool({row.run for row in one.rows} & {row.run for row in other.rows} - {None})


def _with_the_relays_keys(own: Log, at_relay: list[Log]) -> Log:
    """A burst does not say which strategy made it, so a destination only assumes one."""
    for relays in at_relay:
        if own.keys and "relay" in relays.keys and _share_a_run(own, relays):
            return own._replace(keys=relays.keys | own.keys | {"relay": relays.keys["relay"]} | _mark_in(relays.keys))
    return own


def _simulated(logs: list[Log], at_relay: list[Log]) -> tuple[list[Row], bool]:
    try:
        if not logs[0].keys:
            raise InputError("it does not say its scenario")
        phy = air_format(scenario := _scenario_in(logs[0].keys))
        if (then := _mark_in(logs[0].keys)) and (now := plug_in_mark(scenario)) and then != now:
            raise InputError("it was measured with another version of the plug-in; give the file as it was then")
        sink = node_named(logs[0].node, phy.names, "node") if _is_two_way(logs[0]) else phy.network.destination
        relays = [(phy.names.index(own.node), own.rows) for own in at_relay if own.node in phy.names]
        return predicted([own.rows for own in logs], relays, phy, sink)
    except InputError as error:
        log.warning("%s gets no prediction: %s.", logs[0].path, error)
        return [], False


def _labels(logs: list[Log]) -> list[str]:
    """By as few keys as tell them apart, or else by their files' names."""
    words = [[] if own.node == "destination" else [f"at {spaced(own.node)}"] for own in logs]
    for key in dict.fromkeys([*FIRST_SAID, *(key for own in logs for key in own.keys)]):
        more = [
            [*said, phrase(key, own.keys[key])] if key in own.keys else said
            for said, own in zip(words, logs, strict=True)
        ]
        words = more if len(set(map(tuple, more))) > len(set(map(tuple, words))) else words
    return [", ".join(said + [own.path.name] * (words.count(said) > 1)) for said, own in zip(words, logs, strict=True)]


def _bin_edges(rows: list[Row]) -> list[float]:
    """Between whole dB, or several. A bin with too few bursts joins the next."""
    snrs = np.sort([row.snr_db for row in rows if row.snr_db is not None] or [0])
    width = max(math.ceil(np.diff(np.quantile(snrs, [0.01, 0.99]))[0] / _MOST_BINS), 1)
    edges, below = [], 0
    for edge in np.unique(np.round(snrs / width) + 0.5) * width:
        count = int(np.searchsorted(snrs, edge))
        if min(count - below, len(snrs) - count) >= _LEAST_BURSTS:
            edges.append(float(edge))
            below = count
    return edges


def _timeline(logs: list[Log]) -> list[Placed]:
    """Gives each row the number of its cycle on one axis, on which logs follow each other and long gaps are cut.

    Those of version 1 have no id, and share their stretch of it, so that joining their files changes nothing.
    """
    placed: list[Placed] = []
    for log_id in sorted({own.log_id for own in logs}):
        rows = sorted((row for own in logs if own.log_id == log_id for row in own.rows), key=lambda row: row.time)
        cycles = np.round((np.array([row.time for row in rows]) - rows[0].time) / cycle_seconds(rows))
        steps = np.minimum(np.diff(cycles, prepend=-1), _LONGEST_GAP).astype(int)
        placed += zip(rows, ((placed[-1][1] if placed else -1) + np.cumsum(steps)).tolist(), strict=True)
    return placed


def _stretch_length(placed: list[Placed], measure: LogMeasure, bin_of: Callable[[Row], int]) -> int:
    """Judges a log's memory by what its bins leave unexplained, so that steps of an attenuator do not count.

    That is the errors beyond each bin's own rate. A log with few errors shows its memory in the relays' links.
    """
    rows, places = zip(*placed, strict=True)
    numbers = np.array([bin_of(row) + 1 for row in rows])

    def beyond_their_bins(values: Reals, totals: Reals) -> Reals:
        means = np.bincount(numbers, values) / np.maximum(np.bincount(numbers, totals), 1e-30)
        return np.asarray(values - means[numbers] * totals)

    errors, direct, totals = (_column(rows, name) for name in _COLUMNS[measure])
    series = [beyond_their_bins(errors, totals), beyond_their_bins(direct, totals)]
    for name in RELAY_SNR_COLUMNS:
        of_a_relay = beyond_their_bins(
            _column(rows, name), np.array([getattr(row, name) is not None for row in rows], float)
        )
        series += [of_a_relay] * bool(of_a_relay.std() > _STEADY_DB)
    return stretch_length([np.bincount(places, own).astype(float) for own in series])


def _bins(
    placed: list[Placed],
    measure: LogMeasure,
    bin_of: Callable[[Row], int],
    snr_of: Callable[[Sequence[Row]], float | None],
) -> list[Bin]:
    """Each row comes with the number of its stretch."""
    groups: dict[int, list[Placed]] = defaultdict(list)
    for row, stretch in placed:
        groups[bin_of(row)].append((row, stretch))
    bins = []
    for number, members in sorted(groups.items()):
        rows, stretches = zip(*members, strict=True)
        errors, direct, totals = (_column(rows, name) for name in _COLUMNS[measure])
        rates = (rate_over_stretches(own, totals, np.array(stretches)) for own in (errors, direct))
        bins.append(Bin(number, snr_of(rows), len(rows), *rates))
    return bins


def _mean_in_db(rows: Sequence[Row]) -> float | None:
    return None if rows[0].snr_db is None else math.fsum(_column(rows, "snr_db")) / len(rows)


def _column(rows: Sequence[Row], name: str) -> Reals:
    return np.array([getattr(row, name) or 0 for row in rows], float)
