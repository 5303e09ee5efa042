"""A trial of a radio and its host: the noise, whether the host keeps up, and how far ahead a node has to work."""

import itertools
import math
import time
from typing import NamedTuple

import numpy as np
from gnuradio.gr.gateway import py_io_signature

from ...arrays import Array, Samples
from ...channel.randomness import generators
from ...radio.emulator.air import Air, run_in_step
from ...radio.emulator.settings import AirSettings
from ...radio.formats.air_format import AirFormat, air_format
from ...radio.front_end.tuner import Band, Tuner
from ...radio.mac.node import Node
from ...radio.mac.simulated import simulated_nodes
from ...radio.mac.timed import TimedBurst
from ...radio.mac.warm_up import warm_up
from ...radio.receiving.finder import LEAST_CHUNK
from ...radio.receiving.neighbours import LOST_AFTER
from ...radio.waveforms.header import MAX_DELAY
from ...schemes.scenario import Scenario
from ..base import Graph, guarded
from .adapter import NodeBlock
from .devices.device import Device
from .node_graph import add_node
from .transmitters import RadioNode

_CYCLES_OF_WORK = 40
_EBN0_DB = 12  # at which some frames take every iteration
_SETTLING_SECONDS = 0.5
_MARGIN = 2  # on the longest wait of a short trial
_BLOCK = 512  # samples


class Listening(NamedTuple):
    noise_dbfs: float  # in the whole band, DC aside; from the quietest quarter of the time
    is_clipping: bool
    overflows: int
    load: float  # the share of one core that a destination takes
    longest_wait: float  # seconds from a sample's arrival until it has been dealt with, beyond the shortest
    least_delay: int  # in cycles


def try_listening(device: Device, scenario: Scenario, symbol_rate: float, seconds: float) -> Listening:
    """Measures a radio's noise, and the host's load while a destination decodes simulated samples at its pace."""
    phy = air_format(scenario)
    warm_up(phy, None, phy.antennas[phy.leader if phy.has_beacon else -1])
    tuner = Tuner(Band(device.sample_rate, symbol_rate, device.offset), phy.kind)
    graph, node = Graph(), _BusyNode(phy, device.sample_rate, tuner)
    add_node(graph, _Probe("trial", node, py_io_signature(0, 0, []), device.sample_rate, 0), device.source)
    graph.run(until=lambda: bool(node.lags) and time.perf_counter() > node.began + seconds)
    wait = max(late for _, late in node.lags) - min(early for early, _ in node.lags)
    return Listening(
        10 * math.log10(np.quantile(node.powers, 0.25) + 1e-30),
        bool(node.counts["clipping"]),
        node.counts["overflows"],
        node.busy_seconds * device.sample_rate / node.samples,
        wait,
        math.ceil((_MARGIN * wait * device.sample_rate + LEAST_CHUNK) / phy.period),
    )


def try_transmitting(device: Device, scenario: Scenario, delay: int, seconds: float) -> int | None:
    """Sends idle frames or beacons, from `delay` up, and gives the first delay at which no burst is late."""
    while not _is_in_time(device, scenario, delay, seconds):
        if delay == MAX_DELAY:
            return None
        delay = min(2 * delay, MAX_DELAY)
    return delay


def _is_in_time(device: Device, scenario: Scenario, delay: int, seconds: float) -> bool:
    """Tells whether a leader with this delay sends all bursts in time, but for its first, which have less of it."""
    phy = air_format(scenario)
    source = RadioNode(phy.settings, phy.names[phy.leader], delay=delay, sample_rate=device.sample_rate, antennas=1)
    add_node(graph := Graph(), source, device.source, device.sink)
    counted_from = (
        time.perf_counter()
        + _SETTLING_SECONDS
        + (delay + LOST_AFTER * phy.has_beacon) * phy.period / device.sample_rate
    )
    at_first = 0

    def troubles() -> int:
        return sum(source.inner.node.counts[name] for name in ("late", "underflows", "withheld"))

    def is_over() -> bool:
        nonlocal at_first, counted_from
        if not (device.has_had_its_time or troubles()):
            counted_from = max(counted_from, time.perf_counter() + _SETTLING_SECONDS)
        at_first = troubles() if time.perf_counter() < counted_from else at_first
        return troubles() > at_first or time.perf_counter() > counted_from + seconds

    graph.run(until=is_over)
    return troubles() == at_first


class _BusyNode(Node):
    def __init__(self, phy: AirFormat, sample_rate: float, tuner: Tuner) -> None:
        super().__init__(phy, deliver=lambda cycles, decisions: None, patience=0)
        self._work, self._rate, self._tune = _simulated_samples(phy), sample_rate, tuner
        self._first_time: int | None = None
        self.powers: list[float] = []
        self.lags: list[tuple[float, float]] = []  # of each call's last sample at its start, and its first at its end
        self.began = self.busy_seconds = 0.0
        self.samples = 0

    def feed(self, device_time: int, samples: Samples) -> list[TimedBurst]:
        start, first = time.perf_counter(), self.receiver.now
        count = len(self._tune(device_time, samples)[1])
        super().feed(first, self._work.take(np.arange(first, first + count), axis=0, mode="wrap"))
        self._first_time = device_time if self._first_time is None else self._first_time
        if (sent := (device_time - self._first_time) / self._rate) > _SETTLING_SECONDS:
            self.began = self.began or start
            self.busy_seconds += time.perf_counter() - start
            self.samples += len(samples)
            self.powers.append(float(samples[:_BLOCK].var()))
            self.lags.append((start - sent - len(samples) / self._rate, time.perf_counter() - sent))
        return []


class _Probe(NodeBlock):
    @guarded
    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        self.listen(input_items)
        return 0


def _simulated_samples(phy: AirFormat) -> Samples:
    scenario, streams = phy.settings, generators(0)
    payload = streams("payload").integers(0, 2, (scenario.payload_bits, phy.frames), np.uint8)
    fading_once = scenario.derive(fading_blocks=1) if scenario.has_blocks else scenario
    air = Air(fading_once, AirSettings.read({}), scenario.snr_db(_EBN0_DB), streams)
    nodes = simulated_nodes(phy, [lambda cycle: payload] * phy.scheme.sources, "follow", streams("run ids"))
    cycles = itertools.islice(run_in_step(air, nodes, phy.period), _CYCLES_OF_WORK)
    return np.concatenate([received.samples for received in cycles])
