"""A node's bursts in each cycle: its frames, with the headers, notes and beacons of its air format."""

import itertools
import math
import random
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Flags, Samples
from ..filters import mixed
from ..formats.air_format import AirFormat
from ..formats.duty import DutyCycle, check_duty_cycle
from ..formats.flags import flag_symbols
from ..formats.notes import runs_note
from ..formats.roles import role_of
from ..formats.timetable import OPEN_TURN, Turn
from ..receiving.neighbours import ForeignBeacon
from ..waveforms.header import (
    CYCLE_NUMBERS,
    FORMAT_2,
    MAX_DELAY,
    NOTE_CODE,
    BurstHeader,
    NetworkHeader,
    cycles_between,
    header_symbols,
)
from .clocks import Clock
from .timed import TimedBurst

_CHANCE_OF_A_HELLO = 1 / 16  # in the open turn, where two nodes with one role can be told apart
_CYCLES_FOR_A_COMPLAINT = 4
_NO_FRAMES = np.empty((0, 0), np.complex64)


class Load(NamedTuple):
    """It is what a node has to send of one cycle."""

    frames: Mapping[int, Samples]  # by slot
    runs: Mapping[int, int]  # of the sources in them
    included: Flags | None = None  # from a relay, by source and frame


class Transmitter:
    """It takes a node's frames cycle by cycle, and makes bursts of them when their turns come.

    Attributes:
        span: When in a cycle its first burst may start, and when its last ends.
        stride: A source sends only in the cycles whose number is a multiple of this, to keep to its duty cycle.
    """

    def __init__(
        self, phy: AirFormat, node: int, run: int, clock: Clock, counts: Counter[str], duty_cycle: float = 1
    ) -> None:
        self._phy, self._node, self.run, self.clock, self._counts = phy, node, run, clock, counts
        own = [(number, turn) for number, turn in enumerate(phy.turns) if turn.sender == node]
        self._first_turn = next((number for number, turn in own if turn.sources), None)
        self._turns = [(OPEN_TURN, phy.turns[OPEN_TURN])] * (phy.has_beacon and node != phy.leader) + own
        self.span = self._turns[0][1].start, own[-1][1].start + own[-1][1].burst.length
        self.stages = sorted({turn.stage for _, turn in own if turn.sources}) or [0]
        self._loads: dict[tuple[int, int], Load] = {}  # by network and cycle
        self._role, self._chance, self.free_from = role_of(phy.network, node), random.Random(run), 0
        self._pieces = itertools.count(2 * self._role)  # so that nodes together describe their settings sooner
        beacon, frames = (
            sum(t.burst.length for _, t in own if bool(t.sources) == has) / phy.period for has in (False, True)
        )
        check_duty_cycle(duty_cycle, beacon + frames / (MAX_DELAY + 1))
        is_a_source, self._is_limited = node in phy.network.sources, duty_cycle < 1
        self.stride = max(math.ceil(frames / (duty_cycle - beacon)), 1) if is_a_source else 1
        self._in_a_cycle = round(frames * phy.period)  # samples, which a relay sends all or not at all
        share = duty_cycle - beacon if self._is_limited and not is_a_source else 1
        self._duty = DutyCycle(share, self._in_a_cycle + share * phy.period)

    def load(self, cycle: int, load: Load) -> None:
        self._loads[self.clock.network, cycle] = load
        if len(self._loads) > (self.stages[-1] + 1) * MAX_DELAY:
            del self._loads[next(iter(self._loads))]

    def bursts(self, cycle: int, start: int, now: int) -> list[TimedBurst]:
        """Makes the bursts of the cycle that starts at this device time. Those that would be late are counted."""
        bursts, clock, is_allowed = [], self.clock, self._duty.allowance(start) >= self._in_a_cycle
        for number, turn in self._turns:
            of_cycle = (cycle - turn.stage * clock.delay) % CYCLE_NUMBERS
            load = self._loads.get((clock.network, of_cycle))
            has_frames = load is not None and (load.included is None or bool(load.included[list(turn.sources)].any()))
            if not (has_frames and turn.sources) and not self._sends_without_frames(number, turn):
                continue
            if turn.sources and not is_allowed:
                self._counts["held back"] += has_frames
                continue
            if start + turn.start < max(now, self.free_from):
                self._counts["late"] += 1
                continue
            samples = self._modulated(number, turn, of_cycle, load if has_frames and turn.sources else None)
            self._duty.spend(len(samples) * bool(turn.sources))
            bursts.append(self._timed(start + turn.start, samples, clock.carrier, self._block(turn, of_cycle)))
            self._counts["sent"] += has_frames and turn.slot is not None
            self._counts["beacons"] += turn.sender is not None and not turn.sources
        self._loads.pop((clock.network, (cycle - self.stages[-1] * clock.delay) % CYCLE_NUMBERS), None)
        return bursts

    def complaint(self, beacons: Sequence[ForeignBeacon], origin: int, delay: int) -> list[TimedBurst]:
        """Answers two beacons of other settings in their open turn, so that their sender can name the cause too."""
        (first, first_time, _), (header, time, offset) = beacons
        cycles, turn = cycles_between(first.cycle, header.cycle), self._phy.turns[OPEN_TURN]
        is_its_turn = (header.cycle - self._role) % _CYCLES_FOR_A_COMPLAINT == 0
        if not (is_its_turn and first.network == header.network and cycles > 0 and turn.control) or self._is_limited:
            return []
        start = origin + round(time + delay * (time - first_time) / cycles) + turn.start
        control = self._control(header.network, OPEN_TURN, (header.cycle + delay) % CYCLE_NUMBERS, self._piece())
        return (
            [self._timed(start, turn.control.modulate(control, _NO_FRAMES), offset)] if start > self.free_from else []
        )

    def _sends_without_frames(self, number: int, turn: Turn) -> bool:
        """A leader always sends its beacon, and a relay repeats that in its first turn."""
        if turn.sender is None:
            return self._chance.random() < _CHANCE_OF_A_HELLO and not self._is_limited
        repeats = number == self._first_turn and self._node in self._phy.network.relays
        return self._phy.has_beacon and (repeats or not turn.sources)

    def _modulated(self, number: int, turn: Turn, cycle: int, load: Load | None) -> Samples:
        phy = self._phy
        frames = _NO_FRAMES if load is None or turn.slot is None else load.frames[turn.slot]
        if turn.shared:
            return turn.shared.modulate(turn.place, frames)
        waveform = turn.waveform if frames.size else turn.control
        assert waveform is not None
        is_relayed, runs = self._node in phy.network.relays and bool(turn.sources), load.runs if load else {}
        if not phy.has_beacon:
            run1, run2 = (runs.get(source, 0) * (source in turn.sources) for source in (0, 1))
            delay = self.clock.delay if is_relayed else self.stride - 1
            header = BurstHeader(phy.profile, phy.digest, number, delay, run1, run2, cycle)
            return waveform.modulate(header_symbols(header), frames)
        # A source that takes its own frames out of a relay's must know in every cycle that they are its own.
        names_runs = cycle % 2 or phy.network.destination not in phy.network.sinks
        note = runs_note(runs) if is_relayed and runs and names_runs else self._piece()
        control = self._control(self.clock.network, number, cycle, note, (self.stride - 1) * bool(turn.sources))
        if is_relayed:
            nothing = np.zeros((phy.scheme.sources, phy.frames), bool)
            control = np.concatenate(
                [control, flag_symbols(nothing if not load or load.included is None else load.included)]
            )
        return waveform.modulate(control, frames)

    def _control(self, network: int, turn: int, cycle: int, note: bytes, rests: int = 0) -> Samples:
        header = NetworkHeader(FORMAT_2, self._phy.digest, network, self._role, turn, self.clock.delay, self.run, cycle)
        return np.concatenate([header_symbols(header._replace(rests=rests)), NOTE_CODE.symbols(note)])

    def _piece(self) -> bytes:
        return self._phy.notes[next(self._pieces) % len(self._phy.notes)]

    def _timed(self, time: int, samples: Samples, carrier: float, block: int | None = None) -> TimedBurst:
        self.free_from = time + len(samples)
        return TimedBurst(time, mixed(samples, carrier) if carrier else samples, block)

    def _block(self, turn: Turn, cycle: int) -> int | None:
        """Numbers the fading block in which the scheme has a turn's frames, or those that the turn announces."""
        if not (self._phy.has_beacon and turn.sources):
            return None
        framing = self._phy.framing
        slot = framing.slots_of(self._node)[0] if turn.slot is None else turn.slot
        return cycle << 8 | framing.block_of(slot) % 256
