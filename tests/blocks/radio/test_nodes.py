import shutil

import numpy as np
import pmt
import pytest
from block_support import tag
from gnuradio import blocks, channels, filter, gr, marc
from radio_support import Network
from scipy import signal
from support import assert_delivered, free_udp_port, wait_until, warnings_in

from gnuradio.marc.blocks.base import Graph
from gnuradio.marc.blocks.radio import usrp_tags
from gnuradio.marc.blocks.radio.node_graph import add_node
from gnuradio.marc.radio.emulator.settings import AirSettings
from gnuradio.marc.radio.recordings import recorder

EPOCH = 1_800_000_000_000_123  # samples; a double cannot hold this as seconds
LOST = slice(30_000, 30_777)


def antenna(samples, times, rate=1e6):
    tags = [
        gr.python_to_tag(
            {"offset": at, "key": usrp_tags.RX_TIME, "value": usrp_tags.time_tag(time, rate), "srcid": pmt.PMT_F}
        )
        for at, time in times.items()
    ]
    return blocks.vector_source_c(samples, False, 1, tags)


def source_1_on_air(count):
    network = Network()
    return np.concatenate(
        [np.pad(network.burst(0, c), (0, network.phy.period - network.phy.turns[0].burst.length)) for c in range(count)]
    )


@pytest.mark.parametrize(("most_items", "rate"), [(1, 1e6), (1009, 250e3), (10_000_000, 1e6), (10_000_000, 2e6)])
def test_every_burst_has_its_time_and_exact_length(most_items, rate):
    graph, sink, link = Graph(), blocks.vector_sink_c(), Network().phy
    source = marc.RadioSource(marc.load_scenario(), 2, timing="shared", delay=2, sample_rate=rate)
    graph.connect(
        antenna(np.zeros(40_000 if most_items == 1 else 300_000), {0: EPOCH}, rate), blocks.copy(8), source, sink
    )
    source.inner.set_max_noutput_items(most_items)
    graph.run()
    at = {
        key: [tag for tag in sink.tags() if str(tag.key) == key] for key in ("tx_time", "burst_len", "tx_sob", "tx_eob")
    }
    starts = list(range(0, len(sink.data()), link.turns[0].burst.length))
    assert len(starts) == source.inner.node.counts["sent"] >= 2
    assert all([tag.offset for tag in at[key]] == starts for key in ("tx_time", "burst_len", "tx_sob"))
    assert [tag.offset + 1 for tag in at["tx_eob"]] == [*starts[1:], len(sink.data())]
    assert {pmt.to_long(tag.value) for tag in at["burst_len"]} == {link.turns[0].burst.length}
    times = [usrp_tags.tagged_time(tag.value, rate) for tag in at["tx_time"]]
    assert {time % link.period for time in times} == {link.turns[1].start}
    assert set(np.diff(times)) == {link.period}


def test_the_first_and_last_of_many_bursts_pass_the_stock_channel():
    graph, destination, store = Graph(), marc.RadioDestination(marc.load_scenario()), blocks.message_debug()
    channel = channels.channel_model(0.02, 0.02, 1.00002, [1, 0.1j], 1)
    graph.connect(blocks.vector_source_c(source_1_on_air(12)), channel, destination)
    graph.msg_connect(destination, "bursts", store, "store")
    graph.run()
    assert (destination.inbox.decoded, destination.inbox.failed) == ([48, 0], [0, 0])
    assert pmt.to_python(store.get_message(0))["offset_hz"] == pytest.approx(20_000, abs=5)


def test_a_new_rx_time_realigns_the_slots_and_a_redundant_one_changes_nothing():
    samples = np.delete(source_1_on_air(8), slice(80_000, 91_111))
    graph, destination = Graph(), marc.RadioDestination(marc.load_scenario())
    graph.connect(antenna(samples, {0: EPOCH, 35_000: EPOCH + 35_000, 80_000: EPOCH + 91_111}), destination)
    graph.run()
    counts = destination.node.counts
    assert (destination.inbox.decoded[0], counts["overflows"], counts["source1 missing"]) == (32, 1, 0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flaw", "count", "advice"),
    [
        ({"late_share": 0.5}, "late", "bursts were late: raise --delay"),
        ({"overflows_per_second": 20}, "overflows", "samples were lost: lower --rate"),
        ({"level_dbfs": 30}, "clipping", "the receiver is clipping: lower --gain"),
    ],
)
def test_each_trouble_is_counted_and_gets_its_own_advice(flaw, count, advice):
    scenario, graph = marc.load_scenario(), Graph()
    air = marc.simulated_air(scenario, speed=0, **flaw)
    node = marc.RadioSource(scenario, 2, timing="follow")
    leader = marc.RadioSource(scenario, 1)
    for block, name in (leader, "source1"), (node, "source2"):
        add_node(graph, block, marc.AirSource(air, name), marc.AirSink(air, name))
    graph.run(until=lambda: air.air.now > 2e6)
    counts, lines = node.inner.node.counts, node.inner.health.advice()
    assert counts[count] > 3
    assert any(line.startswith(f"source2: {advice}") for line in lines)
    assert all(not counts[other] for other in {"overflows", "clipping"} - {count})
    assert node.inner.health.advice() == []


@pytest.mark.parametrize(
    ("rate", "in_front"),
    [
        (2e6, lambda: filter.fir_filter_ccf(2, filter.firdes.low_pass(1, 2e6, 350e3, 150e3))),
        (3e6, lambda: filter.rational_resampler_ccc(1, 3)),
        (2e6, lambda: filter.mmse_resampler_cc(0, 2)),
    ],
)
def test_a_stock_block_may_change_the_rate_that_the_radio_has_tagged(rate, in_front):
    samples = np.repeat(source_1_on_air(4), int(rate / 1e6))
    graph, destination = Graph(), marc.RadioDestination(marc.load_scenario())
    graph.connect(blocks.vector_source_c(samples, False, 1, [tag(0, "rx_rate", rate)]), in_front(), destination)
    graph.run()
    assert (destination.inbox.decoded, destination.health.advice()) == ([16, 0], [])


def test_another_rate_is_refused_at_the_antenna_and_named_if_nothing_is_heard_behind_a_block():
    def run(*between):
        graph, destination = Graph(), marc.RadioDestination(marc.load_scenario())
        graph.connect(blocks.vector_source_c([0] * 9000, False, 1, [tag(0, "rx_rate", 2e6)]), *between, destination)
        graph.run()
        return destination.health.advice()

    assert "runs at 2e+06 S/s" in run(blocks.copy(8))[0]
    with pytest.raises(marc.InputError, match="runs at 2e"):
        run()


@pytest.fixture
def recording(two_files, tmp_path):
    link, air = Network().phy, AirSettings.read({"blocked": "source1"})
    recorder.record(recorder.files(two_files, 1, link, air), tmp_path / "air", link, air, 40, 0)
    return np.fromfile(tmp_path / "air.sigmf-data", np.complex64)


class Faucet(gr.sync_block):
    """Gives samples up to its `limit`, so that none are in a buffer when the graph is locked."""

    def __init__(self, samples):
        super().__init__("Faucet", None, [np.complex64])
        self.samples, self.given, self.limit = samples, 0, 0

    def work(self, inputs, outputs):
        part = self.samples[self.given : self.limit][: len(outputs[0])]
        outputs[0][: len(part)] = part
        self.given += len(part)
        return len(part) or -(self.given == len(self.samples))


def test_a_file_and_the_cycles_that_wait_for_the_relay_outlast_a_lock(recording, two_files, tmp_path):
    """Each piece is sent once, and source 1's come only through the relay."""
    graph, out = gr.top_block(), tmp_path / "out"
    destination = marc.RadioDestination(marc.load_scenario(), out)
    source = Faucet(recording)
    graph.connect(source, destination)
    graph.start()
    for share in 0.25, 0.5, 0.75:
        source.limit = int(share * len(recording))
        wait_until(lambda: destination.device_time == source.limit)
        graph.lock()
        graph.unlock()
    source.limit = len(recording)
    graph.wait()
    assert_delivered(two_files, out)
    assert not list(out.rglob("*.partial"))


def test_a_second_run_delivers_the_files_again(recording, two_files, tmp_path):
    graph, source, out = Graph(), blocks.vector_source_c(recording), tmp_path / "out"
    destination = marc.RadioDestination(marc.load_scenario(), out)
    graph.connect(source, destination)
    for _ in range(2):
        graph.run()
        assert_delivered(two_files, out)
        shutil.rmtree(out)
        source.rewind()
    assert not destination.node.counts["overflows"]


def test_a_source_sends_as_much_in_a_second_run():
    graph, clock, sink = Graph(), antenna(np.zeros(100_000), {0: 5}), blocks.vector_sink_c()
    graph.connect(clock, marc.RadioSource(marc.load_scenario()), sink)
    graph.run()
    once = len(sink.data())
    clock.rewind()
    graph.run()
    assert len(sink.data()) == 2 * once > 0


@pytest.mark.parametrize("max_wait", [0.2, 0.5])
def test_a_source_drops_the_datagrams_that_would_wait_too_long(max_wait):
    link, graph = Network().phy, Graph()
    source = marc.RadioSource(marc.load_scenario(), udp=free_udp_port(), delay=1, max_wait=max_wait)
    for _ in range(200):
        source.inner.inlet.udp[0].queue.put(b"one frame each")
    graph.connect(blocks.vector_source_c([0] * 30 * link.period), source, blocks.null_sink(8))
    graph.run()
    counts, cycle_seconds = source.inner.node.counts, link.period / 1e6
    assert 200 - counts["dropped"] == pytest.approx(4 * max_wait / cycle_seconds, abs=8)
    assert max_wait - 2 * cycle_seconds <= counts["longest wait (ms)"] / 1000 <= max_wait


def test_a_wait_that_would_drop_datagrams_between_slots_is_refused():
    with pytest.raises(marc.InputError, match="max_wait"):
        marc.RadioSource(marc.load_scenario(), udp=free_udp_port(), max_wait=0.01)


def test_by_default_a_datagram_waits_for_its_slot_however_slow_the_cycles_are():
    link, graph = Network().phy, Graph()
    source = marc.RadioSource(marc.load_scenario(), udp=free_udp_port(), delay=1, sample_rate=10e3)
    for _ in range(2 * link.frames):
        source.inner.inlet.udp[0].queue.put(b"one frame each")
    graph.connect(blocks.vector_source_c([0] * 4 * link.period), source, blocks.null_sink(8))
    graph.run()
    assert source.inner.node.counts["dropped"] == 0
    assert source.inner.node.counts["longest wait (ms)"] > 1000


def test_a_datagram_that_cannot_be_sent_is_counted_and_explained(caplog):
    link, graph = Network().phy, Graph()
    source = marc.RadioSource(marc.load_scenario(), udp=free_udp_port())
    source.inner.inlet.udp[0].queue.put(b"hello")
    destination = marc.RadioDestination(marc.load_scenario(), udp=5000)
    destination.outlet._udp._socket.close()
    graph.connect(blocks.vector_source_c([0] * 2 * link.period), source, marc.BurstsToStream(), destination)
    graph.run()
    assert destination.node.counts["unsent"] == 1
    assert "datagrams cannot be sent to 127.0.0.1" in destination.health.advice()[0] + warnings_in(caplog)[0]


@pytest.mark.parametrize(("rate", "offset", "ppm"), [(2.4e6, -300e3, 0), (1.024e6, 250e3, 400), (400e3, 0, 0)])
def test_the_destination_takes_another_rate_an_offset_and_a_known_clock_error(rate, offset, ppm):
    sent = source_1_on_air(6)
    samples = signal.resample(sent, round(len(sent) * rate * (1 + ppm / 1e6) / 1e6))
    samples = np.delete(samples * np.exp(2j * np.pi * offset / rate * np.arange(len(samples))), LOST)
    graph = Graph()
    destination = marc.RadioDestination(marc.load_scenario(), "", "", rate, symbol_rate=250e3, offset=offset, ppm=ppm)
    graph.connect(antenna(samples, {0: EPOCH, LOST.start: EPOCH + LOST.stop}, rate), destination)
    graph.run()
    assert destination.inbox.decoded[0] >= 20
    assert (destination.node.counts["overflows"], destination.node.counts["source1 detected"] >= 5) == (1, True)


def test_the_displays_get_a_point_and_a_frame_for_each_cycle():
    graph, destination = Graph(), marc.RadioDestination(marc.load_scenario())
    sinks = [blocks.vector_sink_c() for _ in range(3)] + [blocks.vector_sink_f() for _ in range(3)]
    graph.connect(blocks.vector_source_c(np.pad(source_1_on_air(9), (0, 80 * Network().phy.period))), destination)
    for port, sink in enumerate(sinks):
        graph.connect((destination, port), sink)
    graph.run()
    assert [len(sink.data()) for sink in sinks] == [9 * 512] * 3 + [9] * 3
