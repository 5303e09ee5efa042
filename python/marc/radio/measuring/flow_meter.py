"""Sums up the rounds of a node with feedback into rows of a log."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ...harq.mode import Mode
from ..formats.air_format import ScheduledFormat
from ..formats.cells import SYMBOLS_IN_A_SAMPLE
from ..mac.node import Node
from ..on_demand.links import snrs_at
from ..on_demand.tally import Finished
from .row import RELAY_SNR_COLUMNS, Row

CYCLES_IN_A_ROW = 4


class FlowMeter:
    """Every few cycles, it gives a row for each flow in which rounds have ended."""

    def __init__(self, node: Node, phy: ScheduledFormat) -> None:
        self._node, self._phy, self._since = node, phy, 0
        self._rounds: dict[int, list[Finished]] = defaultdict(list)  # by flow

    def rows(self, is_last: bool = False) -> list[Row]:
        node, span = self._node, CYCLES_IN_A_ROW * self._phy.period
        part = node.station or node.bystander
        assert part is not None
        for own in part.finished:
            self._rounds[own.flow].append(own)
        part.finished.clear()
        if node.receiver.now < self._since + span and not is_last:
            return []
        rows = [self._row(flow, rounds, span) for flow, rounds in sorted(self._rounds.items())]
        self._since = node.receiver.now // span * span
        self._rounds.clear()
        return rows

    def _row(self, flow: int, rounds: Sequence[Finished], span: int) -> Row:
        phy, (origin, sink) = self._phy, self._phy.flows[flow]
        frames, lost, relayed = (sum(getattr(own, name) for own in rounds) for name in ("frames", "lost", "relayed"))
        modes, relays = Counter[int](), 0
        for own in rounds:
            modes[own.mode], relays = modes[own.mode] + own.frames, relays | own.relays
        is_down = origin not in phy.network.sources
        columns = zip(RELAY_SNR_COLUMNS, phy.relays, strict=False)
        relay_snrs: dict[str, Any] = {name: self._snr_db(relay, sink) for name, relay in columns}
        return Row(
            round(self._since / self._node.receiver.sample_rate, 6),
            self._since // phy.period,
            (sink if is_down else origin) + 1,
            self._snr_db(origin, sink),
            frames=frames,
            failed=lost,
            failed_direct=min(lost + relayed, frames),
            relayed=relays,
            downlink=int(is_down),
            mode=mode_name(phy.modes[modes.most_common(1)[0][0]]),
            retransmissions=round(sum(own.retransmissions * own.frames for own in rounds) / frames, 3),
            relay_share=round(relayed / frames, 3),
            goodput=round((frames - lost) * phy.settings.payload_bits / (span * SYMBOLS_IN_A_SAMPLE), 4),
        )._replace(**relay_snrs)

    def _snr_db(self, sender: int, receiver: int) -> float | None:
        """Gives a link's median Es/N0, as its receiver reports it."""
        snr = float(snrs_at(self._node.station.peers.link(sender, receiver), 0.5)) if self._node.station else 0
        return round(10 * math.log10(snr), 1) if snr else None


def mode_name(mode: Mode) -> str:
    return f"{mode.settings.modulation} {Fraction(mode.settings.nominal_rate).limit_denominator(20)}"


def flow_figures(rows: Sequence[Row]) -> dict[str, Any]:
    """Gives a flow's latest mode, and its mean retransmissions, share through a relay, and goodput."""
    if not rows:
        return {"mode": None, "retransmissions": None, "relay_share": None, "goodput": 0}
    frames, spans = sum(row.frames for row in rows), abs(rows[-1].cycle - rows[0].cycle) / CYCLES_IN_A_ROW + 1
    means = {
        name: sum((getattr(row, name) or 0) * row.frames for row in rows) / frames
        for name in ("retransmissions", "relay_share")
    }
    return {"mode": rows[-1].mode, **means, "goodput": sum(row.goodput or 0 for row in rows) / spans}
