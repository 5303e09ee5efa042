"""The radio nodes: throughput, delay, and long runs."""

import itertools
import resource
import tempfile
import time
from collections import Counter
from pathlib import Path
from unittest import mock

import numpy as np
from gnuradio import blocks, gr, marc
from timing import one_core, side_by_side

from gnuradio.marc.channel.noise import complex_noise
from gnuradio.marc.channel.randomness import generators
from gnuradio.marc.radio.emulator.air import Air, run_in_step
from gnuradio.marc.radio.emulator.settings import AirSettings
from gnuradio.marc.radio.formats.air_format import AirFormat, air_format
from gnuradio.marc.radio.mac.node import Node
from gnuradio.marc.radio.mac.simulated import simulated_nodes
from gnuradio.marc.radio.receiving.cycles import frames_received
from gnuradio.marc.radio.transport.packets import Kind, Packet, PacketFormat
from gnuradio.marc.radio.transport.payloads import burst_payloads
from gnuradio.marc.radio.transport.receive_queue import ReceiveQueue

SCENARIO = marc.load_scenario()
LINK = air_format(SCENARIO)
CHUNK = 1 << 19


def _network(nodes: dict[int, Node], link: AirFormat = LINK, **air):
    rng, scenario = np.random.default_rng(0), link.scheme.settings
    queues = [(Packet(Kind.FILE, 1, number % 2**16) for number in itertools.count()) for _ in range(2)]
    nodes |= simulated_nodes(link, [burst_payloads(scenario, link.frames, queue) for queue in queues], "follow", rng)
    return run_in_step(Air(scenario, AirSettings.read(air), scenario.snr_db(12), generators(0)), nodes, link.period)


def _destination(inbox: ReceiveQueue, link: AirFormat = LINK) -> Node:
    return Node(link, deliver=lambda cycles, decisions: inbox.accept(frames_received(cycles, decisions)))


def _feed(node: Node, samples, chunk: int) -> None:
    for first in range(0, len(samples), chunk):
        node.feed(first, samples[first : first + chunk])


def _payload_bits(link: AirFormat) -> int:
    """Of both sources' files in a cycle."""
    return 2 * 8 * PacketFormat(link.scheme.settings).capacity * link.frames


def _memory() -> str:
    return f"{int(Path('/proc/self/statm').read_text().split()[1]) * resource.getpagesize() / 1e6:.0f} MB"


@one_core()
def throughput() -> None:
    """MS/s on one core, on ten seconds of the default air at 12 dB, best of five"""
    samples = np.concatenate([heard.samples for heard in itertools.islice(_network({}), 310)])

    with tempfile.TemporaryDirectory() as folder:
        whole, pieces, relay = side_by_side(
            lambda: _feed(_destination(ReceiveQueue(SCENARIO, Path(folder))), samples, CHUNK),
            lambda: _feed(_destination(ReceiveQueue(SCENARIO, Path(folder))), samples, 8192),
            lambda: _feed(Node(LINK, 2), samples, 8192),
            windows=5,
        )
    print(f"destination, samples to files   {len(samples) * whole / 1e6:5.1f}")
    print(f"destination, in pieces of 8192  {len(samples) * pieces / 1e6:5.1f}   {pieces / whole:.2f} of that")
    print(f"relay, in pieces of 8192        {len(samples) * relay / 1e6:5.1f}")

    delays = []

    def note_delay(cycles, decisions) -> None:
        ends = [cycle.bursts[2].time + LINK.turns[0].burst.length for cycle in cycles if 2 in cycle.bursts]
        delays.extend((node.receiver.now - end) / 1e3 + (time.perf_counter() - fed) * 1e3 for end in ends)

    node = Node(LINK, deliver=note_delay)
    for first in range(0, len(samples), 4096):
        fed = time.perf_counter()
        node.feed(first, samples[first : first + 4096])
    print(f"last sample to bits at 1 MS/s: median {np.median(delays):.1f} ms, most {max(delays):.1f} ms")


@one_core()
def wideband() -> None:
    """on one core, on the default air at 12 dB in pieces of 8192 samples, beside the destination of profile 1"""
    link, cycles = air_format(marc.load_scenario("wideband")), 200
    samples, narrow = (
        np.concatenate([heard.samples for heard in itertools.islice(_network({}, own), cycles)]) for own in (link, LINK)
    )
    with tempfile.TemporaryDirectory() as folder:
        before, *rates = side_by_side(
            lambda: _feed(_destination(ReceiveQueue(SCENARIO, Path(folder))), narrow, 8192),
            lambda: _feed(_destination(ReceiveQueue(link.scheme.settings, Path(folder)), link), samples, 8192),
            lambda: _feed(Node(link, 2), samples, 8192),
            windows=5,
        )
    bits_before = before * cycles * _payload_bits(LINK)
    print(f"profile 1's destination   {before * len(narrow) / 1e6:5.1f} MS/s {bits_before / 1e6:5.2f} Mbit/s")
    for name, rate in zip(("destination", "relay"), rates, strict=True):
        bits = rate * cycles * _payload_bits(link)
        print(
            f"{name:25} {rate * len(samples) / 1e6:5.1f} MS/s {bits / 1e6:5.2f} Mbit/s, {bits / bits_before:.2f} times"
        )


@one_core()
def adaptive_pace() -> None:
    """MS/s that each node of `adaptive` keeps up with, while both sources are busy: its samples over its own time"""
    feed, seconds, samples = Node.feed, Counter(), Counter()

    def timed(node: Node, device_time: int, given):
        start, bursts = time.perf_counter(), feed(node, device_time, given)
        seconds[node.number] += time.perf_counter() - start
        samples[node.number] += len(given)
        return bursts

    scenario = marc.load_scenario("adaptive")
    with mock.patch.object(Node, "feed", timed):
        for snr_db in 10, 20:
            for _ in "to load the kernels", "to count":
                seconds.clear()
                samples.clear()
                marc.sweep(scenario, snr=snr_db, cycles=1024, engine="radio", jobs=1)
            names = scenario.build().network.names
            print(f"{snr_db} dB:", *(f"{names[n]} {samples[n] / seconds[n] / 1e6:.1f}" for n in sorted(samples)))


def longest_call() -> None:
    """of the block `RadioDestination`, in ms, in five runs on ten seconds of air at 12 dB; a cycle takes 32.4"""

    class Timed(marc.RadioDestination):
        longest = 0.0

        def general_work(self, *items):
            start = time.perf_counter()
            produced = super().general_work(*items)
            self.longest = max(self.longest, time.perf_counter() - start)
            return produced

    def longest(samples, has_displays: int) -> float:
        source = blocks.vector_source_c(samples)
        source.set_min_output_buffer(0, 1 << 20)  # as a `Device` has, and always full
        with tempfile.TemporaryDirectory() as folder:
            graph, destination = gr.top_block(), Timed(SCENARIO, folder)
            graph.connect(source, destination)
            for port, size in enumerate([8, 8, 8, 4, 4, 4] * has_displays):
                graph.connect((destination, port), blocks.null_sink(size))
            graph.run()
        return destination.longest

    for name, has_relay, has_displays in ("usual", 1, 0), ("no relay comes", 0, 0), ("with displays", 1, 1):
        nodes: dict[int, Node] = {}
        steps = _network(nodes)
        if not has_relay:
            del nodes[2]
        samples = np.concatenate([heard.samples for heard in itertools.islice(steps, 310)])
        print(f"{name:16}", *(f"{1e3 * longest(samples, has_displays):5.1f}" for _ in range(5)))


def noise() -> None:
    """ten minutes of noise alone into the destination"""
    inbox, rng = ReceiveQueue(SCENARIO, None), np.random.default_rng(0)
    node, chunks = _destination(inbox), 600_000_000 // CHUNK + 1
    for chunk in range(chunks):
        node.feed(chunk * CHUNK, complex_noise(rng, (CHUNK,)))
        if chunk in (chunks // 10, chunks - 1):
            print(f"{chunk * CHUNK / 1e6:4.0f} s: {_memory()}, bursts {dict(node.counts)}, frames {inbox.decoded}")


def soak() -> None:
    """an hour of the default air at 12 dB, with overflows and late bursts; every frame is accounted for"""
    fates, sent = [Counter(), Counter()], [set(), set()]
    inbox = ReceiveQueue(SCENARIO, None)

    def deliver(cycles, decisions) -> None:
        inbox.accept(frames_received(cycles, decisions))
        for cycle, source in itertools.product(cycles, (0, 1)):
            if cycle.has(source):
                fates[source]["received" if cycle.number in sent[source] else "unaccounted"] += LINK.frames
                sent[source].discard(cycle.number)

    def logging(source: int, payloads):
        def payload(cycle: int):
            stale = {number for number in sent[source] if number < cycle - 200}
            fates[source]["never received"] += len(stale) * LINK.frames
            sent[source] = sent[source] - stale | {cycle}
            return payloads(cycle)

        return payload

    nodes: dict[int, Node] = {3: Node(LINK, deliver=deliver)}
    steps, cycles = _network(nodes, overflows_per_second=0.01, late_share=0.001), 3_600_000_000 // LINK.period
    for source in 0, 1:
        nodes[source]._payloads = logging(source, nodes[source]._payloads)
    for minutes in range(6, 61, 6):
        for _ in itertools.islice(steps, cycles // 10 + 1):
            pass
        print(f"{minutes} min: {_memory()}", end="; ", flush=True)
    for source in 0, 1:
        total, fate = nodes[source].counts["sent"] * LINK.frames, fates[source]
        parts = (
            inbox.decoded[source],
            inbox.failed[source],
            fate["never received"],
            len(sent[source]) * LINK.frames,
        )
        print(
            f"\nsource {source + 1}: {total} sent = "
            + "{} decoded + {} failed + {} never received + {} in flight".format(*parts)
        )
        print(f"  {fate['unaccounted']} heard but not sent; balance {total - sum(parts) + fate['unaccounted']}")
