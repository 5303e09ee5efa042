"""Whole nodes, for any scheme."""

from collections.abc import Sequence

from ..arrays import Bits
from ..channel.signals import Reception, Transmission
from ..schemes.outcome import built
from ..schemes.scenario import Scenario
from ..schemes.scheme import Scheme
from . import streams
from .adapter import Ports, SchemeBlock, numbered


class Source(SchemeBlock):
    """Payload frames in, frames of symbols out."""

    def __init__(self, scenario: Scenario, source: int = 1) -> None:
        self._index = numbered("source", source, built(scenario).sources)
        super().__init__(scenario)

    def ports(self, scheme: Scheme) -> Ports:
        return [streams.payload(scheme)], [streams.sent(scheme, self._index)]

    def process(self, *payloads: Bits) -> Sequence[Transmission]:
        sent = self.scheme.source(self._index, payloads[0])
        return [self.scheme.checked_transmission(self._index, sent, payloads[0].shape[1])]


class Relay(SchemeBlock):
    """An input for each link into the relay; its network-coded frames out."""

    def __init__(self, scenario: Scenario, relay: int = 1) -> None:
        self._index = numbered("relay", relay, built(scenario).relays)
        super().__init__(scenario)

    def ports(self, scheme: Scheme) -> Ports:
        node = scheme.sources + self._index
        return streams.heard_by(scheme, node), [streams.sent(scheme, node)]

    def process(self, *heard: Reception) -> Sequence[Transmission]:
        return [self.scheme.relay(self._index, heard)]


class Destination(SchemeBlock):
    """An input for each link into the destination; each source's decided frames out."""

    def ports(self, scheme: Scheme) -> Ports:
        return streams.heard_by(scheme, scheme.destination_node), [streams.decisions(scheme)] * scheme.sources

    def process(self, *heard: Reception) -> Sequence[Bits]:
        return list(self.scheme.destination(heard))
