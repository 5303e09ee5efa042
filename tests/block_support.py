"""Flowgraphs for tests."""

import time

import numpy as np
from gnuradio import marc

from gnuradio.marc.blocks.frames import streams
from gnuradio.marc.blocks.frames.adapter import FrameSink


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
