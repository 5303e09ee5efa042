"""A network's nodes, for a simulation in one thread."""

from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType

import numpy as np

from ..formats.air_format import AirFormat
from ..front_end.tuner import Band
from ..on_demand.flows import Traffic
from .node import USUAL_BAND, Node, run_ids
from .sink import Deliver
from .source import Payloads
from .timed import Timing


def simulated_nodes(
    phy: AirFormat,
    payloads: Sequence[Payloads],
    timing: Timing,
    rng: np.random.Generator,
    deliver_at: Callable[[int], Deliver] | None = None,
    band: Band = USUAL_BAND,
    traffic: Mapping[int, Traffic] = MappingProxyType({}),
) -> dict[int, Node]:
    """Makes all nodes that transmit, with run ids that a seed repeats. With `deliver_at`, the sinks decode too.

    `band` is that of the destination's radio. With feedback, each node's `traffic` takes the place of the payloads.
    """
    nodes, network = {}, phy.network
    for number in range(len(phy.names)):
        deliver = deliver_at(number) if deliver_at and number in network.sinks else None
        if deliver or number == phy.leader or (number < network.destination and phy.scheme.transmitters[number].energy):
            nodes[number] = Node(
                phy,
                number,
                payloads=payloads[number] if number < len(payloads) else None,
                traffic=traffic.get(number),
                deliver=deliver,
                timing=timing,
                run=int(rng.integers(1, run_ids(phy))),
                band=band if number == network.destination else USUAL_BAND,
            )
    return nodes
