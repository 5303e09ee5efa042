"""The `jncd` nodes, put together from their parts."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Bits, Flags, Reals
from ...channel.signals import Reception, Transmission
from ...coding.codes import parse_code
from ...coding.crc import append_crc
from ...network.header import Header
from ..two_source import RELAY, Estimate, Observation, TwoSourceScheme
from .destination import JointDecoder
from .mixing import Mixer
from .refinement import Refiner
from .relay import Relay
from .settings import JncdScenario


class Jncd(TwoSourceScheme):
    settings: JncdScenario

    def __init__(self, settings: JncdScenario) -> None:
        code = parse_code(settings.code)
        code_bits = code.length(settings.info_bits)
        mixed_bits = settings.info_bits if settings.algorithm == 1 else code_bits
        super().__init__(
            settings,
            [code, code],
            code_bits,
            side_rows=(
                code_bits if settings.relay_error == "genie" else 0,
                int(settings.header_bits == "exact"),
            ),
            header_bits=settings.header_symbols,
            dealt=settings.interleaver == "dealt",
        )
        self._header = Header(settings.header_symbols, settings.header_scale)
        mixer, refiner = Mixer(settings, self.frames, mixed_bits), Refiner(settings, self.frames)
        self.relay_node = Relay(settings, self.frames, mixer, refiner)
        self.joint_decoder = JointDecoder(settings, mixer, refiner)

    def map(self, index: int, payload: Bits) -> Transmission:
        """A source's data symbols. For a genie, the bits that the relay should have heard go with them."""
        payload = self.checked_payload(index, payload)
        codewords = self.encode(index, payload)
        symbols = self.frames[index].map(codewords)
        if self.settings.relay_error != "genie":
            return Transmission.of(symbols)
        truth = codewords.astype(np.float32)
        if self.settings.algorithm == 1:
            truth[: self.settings.info_bits] = append_crc(payload, self.settings.crc_bits)
        return Transmission.of(symbols, truth)

    def insert_pilots(self, node: int, data: Transmission) -> Transmission:
        return data._replace(symbols=self.frames[node].insert_pilots(data.symbols))

    def insert_header(self, frame: Transmission) -> Transmission:
        """Moves the relay's Pe from beside its frame to where `header_bits` puts it."""
        if self.settings.header_bits == "exact":
            return frame
        frame.symbols[self.frames[RELAY].header_rows] = self._header.write(frame.side[0])
        return Transmission.of(frame.symbols)

    def extract_header(self, relayed: Estimate) -> Reals:
        """The relay's Pe as it arrived; zero if none was sent."""
        if self.settings.header_bits == "exact":
            return np.asarray(relayed.side[0])
        rows = self.frames[RELAY].header_rows
        if not len(rows):
            return np.zeros_like(relayed.noise)
        return self._header.read(relayed.samples[rows], relayed.gains[self.frames[RELAY].gain_of_row[rows]])

    def source(self, index: int, payload: Bits) -> Transmission:
        return self.insert_pilots(index, self.map(index, payload))

    def forward(self, heard: Sequence[Observation], carried: Flags | None = None) -> Transmission:
        return self.insert_header(self.insert_pilots(RELAY, self.relay_node.forward(heard, carried)))

    def destination(self, heard: Sequence[Reception]) -> Bits:
        heard = self.checked_receptions(heard)
        return self.decode([self.estimate(node, reception) for node, reception in enumerate(heard)])

    def decode(self, estimates: Sequence[Estimate], carried: Flags | None = None) -> Bits:
        """`carried` says, for each source and frame, whether the relay's frame includes it."""
        heard = [self.demap(node, estimate) for node, estimate in enumerate(estimates)]
        return self.joint_decoder.decode(heard, self.extract_header(estimates[RELAY]), carried)
