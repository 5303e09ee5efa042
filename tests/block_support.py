"""Flowgraphs for tests."""

import time

import numpy as np
import pmt
from gnuradio import gr, marc

from gnuradio.marc.blocks.frames import streams
from gnuradio.marc.blocks.frames.adapter import FrameSink

NAMES = "source1", "source2", "relay"


def collect(graph, scheme, decoder):
    batches = []
    sink = FrameSink([streams.decisions(scheme)] * scheme.sources, lambda frames: batches.append(np.stack(frames)))
    for source in range(scheme.sources):
        graph.connect((decoder, source), (sink, source))
    return batches


def wire_nodes(graph, scenario, feeds, ebn0=60, relay_class=marc.Relay, **network):
    network, relay = marc.FadingNetwork(scenario, ebn0, **network), relay_class(scenario)
    destination = marc.Destination(scenario)
    for source in 0, 1:
        graph.connect((feeds, source), marc.Source(scenario, source + 1), (network, source))
        graph.connect((network, source), (relay, source))
    graph.connect(relay, (network, 2))
    for port in range(3):
        graph.connect((network, 2 + port), (destination, port))
    return destination


class SlowRelay(marc.Relay):
    def process(self, *heard):
        time.sleep(0.05)
        return super().process(*heard)


def tag(offset, key, value=True):
    return gr.python_to_tag({"offset": offset, "key": pmt.intern(key), "value": pmt.to_pmt(value)})


def tags_in(sink, key):
    return [(tag.offset, pmt.to_python(tag.value)) for tag in sink.tags() if str(tag.key) == key]


def count_errors(graph, scenario, feeds, destination):
    counters = [marc.ErrorCounter(scenario), marc.ErrorCounter(scenario)]
    for source, counter in enumerate(counters):
        graph.connect((feeds, source), (counter, 0))
        graph.connect((destination, source), (counter, 1))
    return counters


def message_sender():
    sender = gr.basic_block("sender", None, None)
    sender.message_port_register_out(pmt.intern("out"))
    return sender


def run_briefly(graph, seconds=120):
    """A graph that should end by itself fails its test if it does not."""
    deadline = time.monotonic() + seconds
    graph.run(until=lambda: time.monotonic() > deadline)
    assert time.monotonic() < deadline, "it did not end"


def wire_through_stock_channels(graph, scenario, feeds, channel, noise_power=None):
    """`channel` gets a link's number and its amplitude gain, and gives its blocks."""
    relay, destination = marc.Relay(scenario), marc.Destination(scenario)
    samples = [marc.FramesToSamples(scenario, name) for name in NAMES]
    for source in 0, 1:
        graph.connect((feeds, source), marc.Source(scenario, source + 1), samples[source])
    graph.connect(relay, samples[2])
    for number, link in enumerate(scenario.build().links):
        (node,), (gain_db,), to_relay = link.transmitters, link.gains_db, link.receiver == 2
        frames = marc.SamplesToFrames(scenario, NAMES[node], "relay" if to_relay else "destination", noise_power)
        stock = channel(number, 10 ** (gain_db / 20))
        graph.connect(samples[node], *stock, frames, (relay if to_relay else destination, node))
    return destination


def wire_parts(graph, scenario, feeds, ebn0):
    network, decoder = marc.FadingNetwork(scenario, ebn0), marc.JncdDecoder(scenario)
    relay = (marc.DfRelay if scenario.relay == "df" else marc.DmfRelay)(scenario)
    for s, name in enumerate(NAMES[:2]):
        graph.connect((feeds, s), marc.EncoderMapper(scenario, name), marc.PilotInsertion(scenario, name), (network, s))
        graph.connect(
            (network, s), marc.ChannelEstimator(scenario, name), marc.SoftDemapper(scenario, name), (relay, s)
        )
    graph.connect(relay, marc.PilotInsertion(scenario, "relay"), marc.HeaderInsertion(scenario), (network, 2))
    for node, name in enumerate(NAMES):
        estimator = marc.ChannelEstimator(scenario, name)
        graph.connect((network, 2 + node), estimator, marc.SoftDemapper(scenario, name), (decoder, node))
    graph.connect(estimator, marc.HeaderExtraction(scenario), (decoder, 3))
    return decoder
