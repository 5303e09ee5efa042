"""The role of a source: payloads in, frames for its slots out. A destination sends its beacons in the same way."""

from collections.abc import Callable

import numpy as np

from ...arrays import Bits
from ...kernels import in_whole_lanes
from ...schemes.scheme import run_source, with_declared_side
from ..formats.air_format import AirFormat
from ..waveforms.waveform import GUARD
from .timed import TimedBurst
from .transmitter import Load, Transmitter

Payloads = Callable[[int], Bits | None]  # gives (payload bits, frames) for a cycle's number, or None for silence


class SourceRole:
    """It works `lead` cycles ahead, so that the host can get each burst to the radio in time."""

    def __init__(self, phy: AirFormat, node: int, transmitter: Transmitter, payloads: Payloads, lead: int) -> None:
        self._phy, self._node, self._transmitter, self._payloads = phy, node, transmitter, payloads
        self._lead, self._planned_until = lead * phy.period, 0

    def restart(self) -> None:
        self._planned_until = 0

    def promise(self, now: int, lead: int) -> float:
        """Gives a time before which it will start no more bursts. If it finds its slots late, it skips those."""
        self._planned_until = max(self._planned_until, promised := now + lead - GUARD)
        return promised

    def bursts(self, now: int) -> list[TimedBurst]:
        """Gives the bursts of the cycles that have come within its lead, at this device time."""
        bursts, transmitter, (first, end) = [], self._transmitter, self._transmitter.span
        for cycle, start in transmitter.clock.cycles(max(self._planned_until, now + self._lead // 4) - first):
            if start + first > now + self._lead:
                break
            self._planned_until = start + end
            if cycle % transmitter.stride == 0 and (payload := self._payloads(cycle)) is not None:
                transmitter.load(cycle, load_of(self._phy, self._node, payload, transmitter.run))
            bursts += transmitter.bursts(cycle, start, now)
        return bursts


def load_of(phy: AirFormat, source: int, payload: Bits, run: int) -> Load:
    count = payload.shape[1]
    filled = payload.take(in_whole_lanes(np.arange(count)), axis=1)  # once here, or else in every kernel
    sent = with_declared_side(phy.scheme, source, run_source(phy.scheme, source, filled))
    return Load({slot: own[:, :count] for slot, own in phy.framing.frames(source, sent).items()}, {source: run})
