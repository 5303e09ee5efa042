"""Loads the kernels before a node goes on the air, where the wait would lose samples."""

import gc
from functools import cache

import numpy as np

from ...arrays import Bits, Samples
from ..formats.air_format import AirFormat, ScheduledFormat
from ..front_end.search import BLOCK, BandSearch
from ..front_end.tuner import Band, Tuner
from ..receiving.cycles import Cycle
from ..receiving.decoder import CycleDecoder
from ..waveforms.antennas import side_by_side
from ..waveforms.header import BurstHeader, header_symbols
from ..waveforms.kinds import WAVEFORMS
from ..waveforms.waveform import SAMPLE_RATE, SYMBOL_RATE, Waveform
from .clocks import Clock
from .monitor import Monitor
from .node import Node
from .rehearsal import rehearse
from .relay import RelayRole
from .source import load_of
from .transmitter import Load, Transmitter

_CYCLES = 4


def warm_up(phy: AirFormat, number: int | None = None, antennas: int = 1, *, displays: bool = False) -> None:
    """Runs every kernel that a node may need."""
    if isinstance(phy, ScheduledFormat):
        rehearse(phy, antennas)
    else:
        _run_some_cycles(phy, number, antennas, displays)
    Tuner(Band(sample_rate=5, symbol_rate=1, centre=1))(0, np.ones(100, np.complex64))
    for kind in WAVEFORMS.values():  # which a node looks for while it hears nothing
        _find_and_acquire(kind)
    gc.collect()  # or Python would soon spend 40 ms of the air's time on all that loading has left


def _run_some_cycles(phy: AirFormat, number: int | None, antennas: int, displays: bool) -> None:
    """Runs a node on frames that pass and that fail, with and without each burst."""
    samples, monitor, network = _sources_on_air(phy), Monitor(phy), phy.network
    is_a_sink = number is None or number in network.sinks
    for relay in network.relays if is_a_sink or number in network.relays else ():
        if phy.scheme.transmitters[relay].energy:
            _add_the_answers(phy, relay, samples, antennas if relay == number else 1)

    def show(cycles: list[Cycle], decisions: Bits) -> None:
        if displays:
            monitor.displays(cycles, decisions, CycleDecoder(phy, None).without_the_relays(cycles))

    if is_a_sink or displays:
        node = Node(phy, number if is_a_sink else None, deliver=show)
        node.feed(0, side_by_side([samples] * antennas))
        node.flush()


@cache
def _find_and_acquire(kind: type[Waveform]) -> None:
    waveform, header = kind(1000), header_symbols(BurstHeader(0, 0, 0, 0, 1, 0, 0))
    burst = waveform.modulate(header, np.ones((1000, waveform.frames), np.complex64))
    BandSearch(Band(SAMPLE_RATE, SYMBOL_RATE, offset=0), [kind]).feed(np.pad(burst, BLOCK // 2))


def _transmitter(phy: AirFormat, number: int, node: Node) -> Transmitter:
    """Makes a transmitter that needs no beacon, and whose relays answer in the next cycle."""
    return Transmitter(phy, number, 1, Clock(phy, node.receiver, delay=1), node.counts)


def _sources_on_air(phy: AirFormat) -> Samples:
    """Makes a few cycles of the sources' samples. The second cycle's frames are garbage; the last has only source 1."""
    cycles = _CYCLES + max(turn.stage for turn in phy.turns) + 1
    samples, rng = np.zeros((cycles + 1) * phy.period, np.complex64), np.random.default_rng(0)
    for source in phy.network.sources:
        payload = rng.integers(0, 2, (phy.settings.payload_bits, phy.frames), np.uint8)
        transmitter, load = _transmitter(phy, source, Node(phy)), load_of(phy, source, payload, run=1)
        garbage = Load({slot: rng.permutation(frames) for slot, frames in load.frames.items()}, load.runs)
        for cycle in range(cycles):
            if cycle < _CYCLES - bool(source):
                transmitter.load(cycle, garbage if cycle == 1 else load)
            for time, burst, _ in transmitter.bursts(cycle, cycle * phy.period, now=0):
                samples[time : time + len(burst)] += burst * np.complex64(np.exp(1j * source) / (1 + source / 2))
    return samples


def _add_the_answers(phy: AirFormat, number: int, samples: Samples, antennas: int) -> None:
    node = Node(phy, number)
    relay = RelayRole(phy, number, _transmitter(phy, number, node), node.receiver)
    relay.take(node.receiver.feed(0, side_by_side([samples] * antennas)))
    for time, burst, _ in relay.bursts(now=0):
        samples[time : time + len(burst)] += burst[: max(len(samples) - time, 0)] * np.complex64(np.exp(1j * number))
