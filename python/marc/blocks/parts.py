"""The parts of the `jncd` nodes, as blocks that compose to the same result."""

from collections.abc import Sequence
from typing import Any

from ..arrays import LLRS, Bits, Reals
from ..channel.signals import Reception, Transmission
from ..coding.soft import convert
from ..errors import InputError
from ..modem.demapper import demap
from ..schemes.jncd.scheme import Jncd
from ..schemes.scenario import Scenario
from ..schemes.two_source import NODE_NAMES, RELAY, SOURCES, Estimate, Observation
from . import streams
from .adapter import Ports, SchemeBlock

_FIRST_LINK_TO_DESTINATION = 2


class Part(SchemeBlock):
    scheme: Jncd

    def __init__(self, scenario: Scenario) -> None:
        if scenario.scheme != "jncd":
            raise InputError(f"{type(self).__name__} is a part of scheme jncd, not {scenario.scheme}; use the nodes")
        super().__init__(scenario)

    def clipped(self, heard: Sequence[Observation]) -> list[Observation]:
        """LLRs from a port, as `llr_clip` has them."""
        clip = self.scheme.settings.clip
        return [h._replace(soft=clip.limit(convert(h.soft, clip.form))) for h in heard]


class FramePart(Part):
    """Works on the frames of one `transmitter`: source1, source2 or relay."""

    transmitters: tuple[str, ...] = NODE_NAMES[:3]

    def __init__(self, scenario: Scenario, transmitter: str = "source1") -> None:
        if transmitter not in self.transmitters:
            raise InputError(f"transmitter: {transmitter} is not allowed; allowed: {', '.join(self.transmitters)}")
        self.node = NODE_NAMES.index(transmitter)
        super().__init__(scenario)


class EncoderMapper(FramePart):
    transmitters = NODE_NAMES[:2]

    def ports(self, scheme: Jncd) -> Ports:
        return [streams.payload(scheme)], [streams.mapped(scheme, self.node)]

    def process(self, *payloads: Bits) -> Sequence[Transmission]:
        return [self.scheme.map(self.node, payloads[0])]


class PilotInsertion(FramePart):
    def ports(self, scheme: Jncd) -> Ports:
        return [streams.mapped(scheme, self.node)], [streams.piloted(scheme, self.node)]

    def process(self, *data: Transmission) -> Sequence[Transmission]:
        return [self.scheme.insert_pilots(self.node, data[0])]


class ChannelEstimator(FramePart):
    def ports(self, scheme: Jncd) -> Ports:
        return [streams.heard(scheme, _FIRST_LINK_TO_DESTINATION + self.node)], [streams.estimated(scheme, self.node)]

    def process(self, *heard: Reception) -> Sequence[Estimate]:
        return [self.scheme.estimate(self.node, heard[0])]


class SoftDemapper(FramePart):
    def ports(self, scheme: Jncd) -> Ports:
        return [streams.estimated(scheme, self.node)], [streams.demapped(scheme, self.node)]

    def process(self, *estimates: Estimate) -> Sequence[Observation]:
        samples, noise, gains, _, _ = estimates[0]
        return [Observation(estimates[0], demap(self.scheme.frames[self.node], samples, gains, noise, LLRS))]


class _RelayPart(Part):
    protocol: str

    def ports(self, scheme: Jncd) -> Ports:
        if scheme.settings.relay != self.protocol:
            raise InputError(f"{type(self).__name__} needs relay: {self.protocol}, not {scheme.settings.relay}")
        return [streams.demapped(scheme, source) for source in SOURCES], [streams.mapped(scheme, RELAY)]

    def process(self, *heard: Observation) -> Sequence[Transmission]:
        return [self.scheme.relay_node.forward(self.clipped(heard))]


class DfRelay(_RelayPart):
    protocol = "df"


class DmfRelay(_RelayPart):
    protocol = "dmf"


class HeaderInsertion(Part):
    def ports(self, scheme: Jncd) -> Ports:
        return [streams.piloted(scheme, RELAY)], [streams.sent(scheme, RELAY)]

    def process(self, *frames: Transmission) -> Sequence[Transmission]:
        return [self.scheme.insert_header(frames[0])]


class HeaderExtraction(Part):
    def ports(self, scheme: Jncd) -> Ports:
        return [streams.estimated(scheme, RELAY)], [streams.values()]

    def process(self, *estimates: Estimate) -> Sequence[Reals]:
        return [self.scheme.extract_header(estimates[0])]


class JncdDecoder(Part):
    """Inputs: the LLRs of source 1, source 2 and the relay, then the relay's Pe."""

    def ports(self, scheme: Jncd) -> Ports:
        inputs = [*(streams.demapped(scheme, node) for node in (*SOURCES, RELAY)), streams.values()]
        return inputs, [streams.decisions(scheme)] * 2

    def process(self, *batches: Any) -> Sequence[Bits]:
        return list(self.scheme.joint_decoder.decode(self.clipped(batches[:-1]), batches[-1].clip(0, 0.5)))
