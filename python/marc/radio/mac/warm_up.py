"""Loads the kernels before a node goes on the air, where the wait would lose samples."""

import gc

import numpy as np

from ...arrays import Bits, Samples
from ...channel.nodes import SOURCES
from ...schemes.scheme import run_source
from ..front_end.tuner import Band, Tuner
from .air_format import AirFormat
from .cycles import Cycle
from .destination import DestinationNode
from .monitor import Monitor
from .nodes import RelayNode

_CYCLES = 4


def warm_up(link: AirFormat, *, displays: bool = False) -> None:
    """Every kernel that any node may need: for frames that pass and that fail, with and without each burst."""
    samples, monitor = _sources_on_air(link), Monitor(link)
    if link.has_relay:
        for time, burst in RelayNode(link, delay=_CYCLES + 2).feed(0, samples):
            samples = np.pad(samples, (0, max(time + link.period - len(samples), 0)))
            samples[time : time + len(burst)] += burst

    def show(cycles: list[Cycle], decisions: Bits) -> None:
        if displays:
            monitor.displays(cycles, decisions)

    destination = DestinationNode(link, show)
    destination.feed(0, samples)
    destination.flush()
    Tuner(Band(sample_rate=5, symbol_rate=1, centre=1))(0, samples[:100])
    gc.collect()  # or Python would soon spend 40 ms of the air's time on all that loading has left


def _sources_on_air(link: AirFormat) -> Samples:
    """The second cycle's frames are garbage, and the last cycle lacks source 2."""
    samples, rng = np.zeros((_CYCLES + 1) * link.period, np.complex64), np.random.default_rng(0)
    payload = rng.integers(0, 2, (link.scheme.settings.payload_bits, link.waveform.frames), np.uint8)
    for cycle in range(_CYCLES):
        for source in SOURCES[: 1 if cycle == _CYCLES - 1 else None]:
            frames = run_source(link.scheme, source, payload).symbols
            header = link.header(source, (0, 1) if source else (1, 0), cycle)
            burst = link.waveform.modulate(header, rng.permutation(frames) if cycle == 1 else frames)
            samples[cycle * link.period + link.slot_starts[source] :][: len(burst)] = burst
    return samples
