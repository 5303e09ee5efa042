"""A node's figures of the last few seconds, for a live display."""

import statistics
from collections import defaultdict, deque
from collections.abc import Iterable
from typing import Any

from ..formats.roles import spaced
from ..mac.node import Node
from ..receiving.burst import BurstReport
from .flow_meter import CYCLES_IN_A_ROW, flow_figures
from .levels import level_advice
from .row import Row

LINK_SECONDS, RATE_SECONDS = 2, 10  # of air time, over which links and error rates are averaged
_SILENT_SECONDS = 5
_COUNTS = "frames", "failed", "failed_direct", "bits", "bit_errors"


class Totals:
    """It sums the frames, bits and errors in each source's rows. Those sent to a source have its number's negative."""

    def __init__(self, rows: Iterable[Row] = ()) -> None:
        self.by_source: dict[int, dict[str, int]] = defaultdict(lambda: dict.fromkeys(_COUNTS, 0))
        self.has_feedback = False
        self.add(rows)

    def add(self, rows: Iterable[Row]) -> None:
        for row in rows:
            self.has_feedback |= row.mode is not None
            for name in _COUNTS:
                self.by_source[_key_of(row)][name] += getattr(row, name) or 0


class Status:
    """It keeps a node's recent figures, which another thread may read. Times are seconds from the first sample."""

    def __init__(self, node: Node) -> None:
        self._node, self.totals = node, Totals()
        self._bursts: deque[BurstReport] = deque()
        self._rows: deque[Row] = deque()
        self._last_heard: dict[str, float] = {}
        self._now = self._first_heard = 0.0
        self._bits_in_a_frame = 0

    def add_bursts(self, reports: Iterable[BurstReport], now: float) -> None:
        self._now = now
        for report in reports:
            self._first_heard = self._first_heard if self._last_heard else report.seconds
            self._last_heard[report.node] = report.seconds
            self._bursts.append(report)
        while self._bursts and self._bursts[0].seconds < now - LINK_SECONDS:
            self._bursts.popleft()
        while self._rows and self._rows[0].time < now - RATE_SECONDS:
            self._rows.popleft()

    def add_rows(self, rows: list[Row], bits_in_a_frame: int) -> None:
        """Adds rows to the totals and the recent error rates. `bits_in_a_frame` counts only the user's data."""
        self._rows.extend(row for row in rows if row.time >= self._now - RATE_SECONDS)  # an outage is settled late
        self.totals.add(rows)
        self._bits_in_a_frame = bits_in_a_frame

    def figures(self) -> dict[str, Any]:
        """Gives the figures of each link and source, as `marc node --json --progress` prints them."""
        bursts, rows, phy = list(self._bursts), list(self._rows), self._node.receiver.phy
        links = {name: _link([burst for burst in bursts if burst.node == name]) for name in self._transmitters()}
        sources = {
            f"{'to ' * (n < 0)}source{abs(n)}": self._source(n, [row for row in rows if _key_of(row) == n])
            for n in sorted(self.totals.by_source, key=lambda own: (abs(own), own < 0))
        }
        return {
            "seconds": round(self._now, 1),
            "format": phy and phy.version,
            "profile": phy and phy.profile,
            "sink": self._node.sink is not None or phy is None,
            "links": links,
            "sources": {name: own for name, own in sources.items() if own["frames"]},
        }

    def troubles(self, figures: dict[str, Any]) -> dict[str, str]:
        """Gives advice, by subject, on the troubles that these `figures` show."""
        node, heard = self._node, dict(self._last_heard)
        levels = self.level_advice(figures)
        if not node.listens or self._now < _SILENT_SECONDS:
            return levels
        if not heard:
            return {"deaf": self._why_deaf()}
        found = levels | {
            f"{name} silent": f"{spaced(name)} has not been heard for {self._now - last:.0f} s"
            for name, last in heard.items()
            if self._now - last > _SILENT_SECONDS
        }
        phy = node.receiver.phy
        relays = (
            [name for name in figures["links"] if name.startswith("relay")]
            if phy and phy.has_relay and (node.sink or (node.station and node.number == phy.leader))
            else []
        )
        for name in relays if self._now > self._first_heard + _SILENT_SECONDS else ():
            if name not in heard:
                who = "no relay is heard: start one" if name == "relay" else f"{spaced(name)} is not heard: start it"
                found[f"no {name}"] = f"{who}, or check that it receives and includes the sources"
        if phy and phy.has_beacon and node.number not in (None, phy.leader) and not node.is_on_air:
            found["no beacon"] = self._why_deaf()
        for name, own in figures["sources"].items():
            if (own["fer"] or 0) > 0.5:
                found[f"{name} fails"] = f"most frames of {spaced(name)} fail: raise the gains, or move the relay"
        return found

    def level_advice(self, figures: dict[str, Any]) -> dict[str, str]:
        has_enough_bursts = self._now > self._first_heard + LINK_SECONDS / 2
        return level_advice(figures["links"], adapts=figures["format"] == 3) if has_enough_bursts else {}

    def _why_deaf(self) -> str:
        node, phy = self._node, self._node.receiver.phy
        if node.scanner or phy is None:
            return node.why_nothing_came()
        what = (
            "no bursts yet" if not phy.has_beacon or node.number == phy.leader else "no beacon, so this node is silent"
        )
        whose = "source 1" if node.number == phy.leader else spaced(phy.names[phy.leader])
        return node.mismatch or f"{what}: check that {whose} is on, and the frequency, the rate and the gains"

    def _transmitters(self) -> list[str]:
        """Gives the names of the transmitters that the node listens to."""
        receiver = self._node.receiver
        if receiver.phy is None:
            return ["source1", "source2", "relay"]
        return [receiver.phy.names[sender] for sender in receiver.senders if self._node.listens]

    def _source(self, number: int, rows: list[Row]) -> dict[str, Any]:
        recent = Totals(rows).by_source[number]
        frames, bits, good = recent["frames"], recent["bits"], recent["frames"] - recent["failed"]
        # The latest cycles are still on their way through the decoder.
        span = (rows[-1].time - rows[0].time) * len(rows) / (len(rows) - 1) if len(rows) > 1 else 0
        if rows and rows[0].mode and (phy := self._node.phy):
            span = (rows[-1].cycle - rows[0].cycle + CYCLES_IN_A_ROW) * phy.period / self._node.receiver.sample_rate
        span = max(span, self._now - rows[0].time - _SILENT_SECONDS / 2) if rows else 0
        return (
            self.totals.by_source[number]
            | (flow_figures(rows) if self._node.phy and not self._node.phy.turns else {})
            | {
                "fer": recent["failed"] / frames if frames else None,
                "fer_direct": recent["failed_direct"] / frames if frames else None,
                "ber": recent["bit_errors"] / bits if bits else None,
                "bits_per_second": round(good * self._bits_in_a_frame / span) if span > 0 else 0,
            }
        )


def _key_of(row: Row) -> int:
    return -row.source if row.downlink else row.source


def _link(bursts: list[BurstReport]) -> dict[str, float] | None:
    """Gives a link's SNR, carrier offset and level, as medians of its bursts, which one deep fade does not move."""
    if not bursts:
        return None
    return {
        "snr_db": round(statistics.median(burst.snr_db for burst in bursts), 1),
        "offset_hz": round(statistics.median(burst.offset_hz for burst in bursts)),
        "level_dbfs": round(statistics.median(burst.gain_db for burst in bursts), 1),
    }
