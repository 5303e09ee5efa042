"""A radio node's flowgraph. It is the same on hardware and on the simulated air, but for the two ends."""

from collections.abc import Sequence
from typing import Any

from ..base import Graph


def add_node(
    graph: Graph, node: Any, receiver: Any, transmitter: Any = None, outputs: Sequence[int] = (0,), port: int = 0
) -> None:
    """Connects a node's block behind these `outputs` of a radio's `receiver`, and to a `port` of any transmitter."""
    for antenna, output in enumerate(outputs):
        graph.connect((receiver, output), (node, antenna))
    if transmitter is not None:
        graph.connect(node, (transmitter, port))
        graph.msg_connect(transmitter, "async_msgs", node, "async_msgs")
