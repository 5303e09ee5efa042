"""The `galois` nodes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Array, Bits, Flags, Soft
from ...channel.signals import Reception, Transmission
from ...coding.codes import parse_code
from ...coding.crc import crc_passes
from ...coding.interleaver import Interleaver
from ...coding.soft import certain, combine, decide
from ...network.field_code import FieldCode
from ...network.selection import about_source, as_mixed
from ..stopping import iterate, proven_or_settled
from ..two_source import NODE_NAMES, RELAY, SOURCES, Observation, TwoSourceScheme, code_bit_beliefs
from .settings import GaloisScenario


class Beliefs(NamedTuple):
    channel: list[Soft]  # by node
    sources: list[Soft]  # the channel's and the decoder's together
    carried: Flags


class Galois(TwoSourceScheme):
    settings: GaloisScenario

    def __init__(self, settings: GaloisScenario) -> None:
        codes = [parse_code(settings.code), parse_code(settings.source2_code or settings.code)]
        q = settings.field_bits
        self._length = -(-max(code.length(settings.info_bits) for code in codes) // q) * q
        self._drops = settings.drops
        super().__init__(settings, codes, self._length, side_rows=(0, 2 * self._drops))
        self._network = FieldCode(q, settings.coefficients)
        self._interleavers = [Interleaver.spread(f"{NODE_NAMES[s]} at the relay", self._length, q) for s in SOURCES]

    def forward(self, heard: Sequence[Observation]) -> Transmission:
        words, flags = [], []
        for source, code in enumerate(self.codes):
            if self._drops:
                info = decide(code.decode(heard[source].soft).info)
                flags.append(crc_passes(info, self.settings.crc_bits))
                word = code.encode(info) & flags[-1]
            else:
                word = decide(code_bit_beliefs(code, self.settings, heard[source].soft))
            words.append(self._interleaved(source, word, np.zeros((1, 1), np.uint8)))
        symbols = self.frames[RELAY].modulate(self._network.mix(words))
        return Transmission.of(symbols, *(flag.astype(np.float32) for flag in flags))

    def destination(self, heard: Sequence[Reception]) -> Bits:
        heard = self.checked_receptions(heard)
        observed = [self.observe(node, reception) for node, reception in enumerate(heard)]
        if self.settings.relay == "none":
            return self.decode_apart(observed)
        channel, crc_bits = [observation.soft for observation in observed], self.settings.crc_bits
        carried = heard[RELAY].side > 0 if self._drops else np.ones((2, channel[0].shape[1]), bool)
        finished = proven_or_settled(crc_bits, len(SOURCES)) if crc_bits else None
        return iterate(Beliefs(channel, channel[:RELAY], carried), self._iteration, self.settings.iterations, finished)

    def _iteration(self, beliefs: Beliefs, iteration: int) -> tuple[Beliefs, list[Soft]]:
        """The network nodes, then the two channel decoders."""
        channel, sources, carried = beliefs
        zero = certain(np.zeros((1, 1), np.uint8), self.settings.clip.form)
        mixed = [self._interleaved(s, as_mixed(sources[s], carried[s]), zero) for s in SOURCES]
        decoded = []
        for source, message in enumerate(self._network.check(mixed, channel[RELAY])):
            message = self._interleavers[source].undo(message)[: len(channel[source])]
            evidence = combine(channel[source], about_source(message, carried[source]))
            decoded.append(self.settings.clip.decode(self.codes[source], evidence, code_bits=True))
        sources = [combine(channel[s], decoded[s].code) for s in SOURCES]
        return beliefs._replace(sources=sources), [extrinsic.info for extrinsic in decoded]

    def _interleaved(self, source: int, word: Array, zero: Array) -> Array:
        """Zeros fill a codeword up to the other's length and to whole groups."""
        if len(word) < self._length:
            word = np.concatenate([word, np.broadcast_to(zero, (self._length - len(word), word.shape[1]))])
        return self._interleavers[source].apply(word)
