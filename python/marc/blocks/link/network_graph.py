"""A scheme's whole network as one flowgraph."""

from collections.abc import Callable, Iterator, Sequence

from ...arrays import Bits
from ...schemes.scenario import Scenario
from ...schemes.scheme import built
from ..base import Graph
from ..frames import streams
from ..frames.adapter import BatchSource, FrameSink
from .network import FadingNetwork
from .nodes import Destination, Relay, Source


def run_network(
    scenario: Scenario,
    ebn0_db: float,
    seed: int | str,
    payloads: Iterator[Sequence[Bits]],
    accept: Callable[[Sequence[Bits]], None],
    first_cycle: int = 0,
) -> None:
    """Sends batches of each source's payloads through nodes and fading, and hands over the decisions."""
    scheme, graph = built(scenario), Graph()
    feed = BatchSource([streams.payload(scheme)] * scheme.sources, payloads)
    sink = FrameSink([streams.decisions(scheme)] * scheme.sources, accept)
    network, destination = FadingNetwork(scenario, ebn0_db, seed), Destination(scenario)
    network.skip_to(first_cycle)
    relays = [Relay(scenario, index + 1) for index in range(scheme.relays)]
    for index in range(scheme.sources):
        graph.connect((feed, index), Source(scenario, index + 1), (network, index))
        graph.connect((destination, index), (sink, index))
    for node, receiver in enumerate([*relays, destination], scheme.sources):
        for port, link in enumerate(scheme.links_into(node)):
            graph.connect((network, scheme.links.index(link)), (receiver, port))
        if receiver is not destination:
            graph.connect(receiver, (network, node))
    graph.run()
