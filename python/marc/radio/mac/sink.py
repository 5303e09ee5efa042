"""The role of a sink, such as the destination: bursts in, decisions on each cycle's frames out."""

import math
from collections.abc import Callable

from ...arrays import Bits
from ..formats.air_format import AirFormat
from ..receiving.burst import Burst
from ..receiving.cycles import Cycle, CycleAssembler
from ..receiving.decoder import CycleDecoder, Decoded, Suspect
from ..receiving.pace import Pace
from ..waveforms.header import MAX_DELAY, relays_delay
from ..waveforms.waveform import GUARD
from .timed import DEFAULT_DELAY

Deliver = Callable[[list[Cycle], Bits], None]  # takes cycles, and each source's decisions on all their frames


class SinkRole:
    """It decodes complete cycles, and waits for up to `patience` samples to have its format's `cycles_at_once`.

    Until a burst has said by how many cycles the relays answer later, it waits for them for `delay` cycles.
    """

    def __init__(self, phy: AirFormat, node: int | None, deliver: Deliver, patience: float, delay: int) -> None:
        self.phy, self.decoder, self.pace = phy, CycleDecoder(phy, node), Pace()
        self._heard, self._deliver, self._patience = phy.turns_heard_by(node), deliver, patience
        self._expected_delay, self._complete = delay, list[Cycle]()
        self._decoded: Decoded | None = None  # waiting for its second tries
        self._suspects: list[Suspect] = []
        self.restart()

    def restart(self) -> None:
        self._assembler, self._first_burst = CycleAssembler(), math.inf
        self._delay = 0  # the relays', once a burst has said it

    def take(self, burst: Burst) -> None:
        if burst.header.turn in self._heard:
            self._assembler.add(burst, self.phy)
        self.pace.add(burst, self.phy.period)
        self._delay, self._first_burst = relays_delay(burst.header) or self._delay, min(self._first_burst, burst.time)

    def work(self, settled: float, progress: float) -> None:
        """Decodes a little more than `progress` samples hold, so that a backlog is spread over many calls."""
        horizon, at_once = self._assemble(settled), self.phy.cycles_at_once
        is_busy = bool(self._suspects) and len(self._complete) < 2 * at_once
        self._try_again(at_once if is_busy else len(self._suspects))
        is_overdue = bool(self._complete) and self._complete[0].start + self._patience < horizon
        if not is_busy and (len(self._complete) >= at_once or is_overdue):
            self._decode(max(math.ceil(1.5 * progress / (self.phy.period * at_once)), 1) * at_once)

    def flush(self) -> None:
        self._assemble(math.inf)
        self._try_again(len(self._suspects))
        self._decode(len(self._complete))
        self._try_again(len(self._suspects))

    def _assemble(self, settled: float) -> float:
        """Collects the complete cycles, and gives the time before which every cycle that started is complete."""
        may_yet_answer = self.phy.has_relay and settled < self._first_burst + 2 * MAX_DELAY * self.phy.period
        delay = self._delay or (self._expected_delay if may_yet_answer else min(self._expected_delay, DEFAULT_DELAY))
        horizon = settled - self.phy.last_start(self._heard, delay) - GUARD // 2
        self._complete += self._assembler.started_before(horizon)
        return horizon

    def _decode(self, most: int) -> None:
        cycles, self._complete = self._complete[:most], self._complete[most:]
        if cycles:
            self._decoded = self.decoder.decode(cycles)
            self._suspects = self.decoder.suspects(self._decoded)  # they wait for later calls, to keep this one short
            self._try_again(0)

    def _try_again(self, most: int) -> None:
        """Decodes again without each of up to `most` suspect bursts, and delivers once no suspect is left."""
        if self._decoded is None:
            return
        tried, self._suspects = self._suspects[:most], self._suspects[most:]
        if tried:
            self._decoded = self._decoded._replace(decisions=self.decoder.tried_without(tried, self._decoded))
        if not self._suspects:
            decoded, self._decoded = self._decoded, None
            self._deliver(decoded.cycles, decoded.decisions)
