import time

import pmt
import pytest
from block_support import SlowRelay, wire_nodes
from gnuradio import blocks, gr, marc

from gnuradio.marc.blocks.base import Graph
from gnuradio.marc.blocks.link.pdus import bytes_pdu, pdu_bytes
from gnuradio.marc.coding.crc import append_crc
from gnuradio.marc.radio.transport.packets import Packet, PacketFormat


@pytest.mark.parametrize(("info_bits", "sizes"), [(1021, (100_001, 7)), (1021, (0, 500)), (65_536, (9000, 20_000))])
def test_byte_streams_of_different_lengths_arrive_exactly(info_bits, sizes, rng):
    scenario, graph = marc.load_scenario(info_bits=info_bits), Graph()
    framer, sinks, data = marc.Framer(scenario), [blocks.vector_sink_b() for _ in sizes], list(map(rng.bytes, sizes))
    destination = wire_nodes(graph, scenario, framer, blocked=1)
    for source in 0, 1:
        graph.connect(blocks.vector_source_b(list(data[source])), (framer, source))
        graph.connect((destination, source), marc.Deframer(scenario), sinks[source])
    graph.run()
    assert [bytes(sink.data()) for sink in sinks] == data


def test_with_a_slow_consumer_pdus_are_delivered_or_counted_as_dropped(rng):
    scenario, graph = marc.load_scenario(), Graph()
    framer, deframer, store = marc.Framer(scenario, "pdu"), marc.Deframer(scenario, "pdu"), blocks.message_debug()
    entry = gr.basic_block("entry", None, None)
    entry.message_port_register_out(pmt.intern("out"))
    destination = wire_nodes(graph, scenario, framer, relay_class=SlowRelay)
    graph.connect((destination, 0), deframer)
    graph.connect((destination, 1), blocks.null_sink(1021))
    graph.msg_connect(deframer, "pdu", store, "store")
    graph.msg_connect(entry, "out", framer, "pdu0")
    sent, deadline = [rng.bytes(30_000) for _ in range(80)], time.monotonic() + 120
    waiting = [bytes_pdu(datagram) for datagram in sent]

    def accounted_for():
        while waiting:
            entry.message_port_pub(pmt.intern("out"), waiting.pop(0))
        return store.num_messages() + framer.dropped() == len(sent) or time.monotonic() > deadline

    graph.run(until=accounted_for)
    delivered = [pdu_bytes(store.get_message(i)) for i in range(store.num_messages())]
    assert 0 < framer.dropped() == len(sent) - len(delivered)
    assert delivered == [datagram for datagram in sent if datagram in delivered]


def test_the_deframer_counts_over_all_its_calls():
    scenario, graph = marc.load_scenario(), Graph()
    frames = append_crc(PacketFormat(scenario).pack([Packet()] * 60), 32)
    frames[0, ::3] ^= 1
    deframer, source = marc.Deframer(scenario), blocks.vector_source_b(frames.T.ravel(), True, 1021)
    graph.connect(source, blocks.head(1021, 6000), deframer, blocks.null_sink(1))  # more than a buffer holds
    graph.run()
    assert (deframer.decoded, deframer.failed) == (4000, 2000)
