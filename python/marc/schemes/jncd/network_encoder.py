"""The network code: which bits of the sources the relay XORs, and which of the results share a Pe."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Bits, Indices, Reals, Soft
from ...channel.nodes import NODE_NAMES, RELAY, SOURCES
from ...coding.interleaver import gather
from ...modem.frame import Frame
from ...network.xor import flip, noisy_xor_check, syndrome
from ...relaying.error_probability import either_wrong
from ...relaying.learning import learn_error_probability
from ...sequences import random_permutation, stratified_permutation
from .settings import JncdScenario

_LEAST_BITS_TO_LEARN_FROM = 48
_MOST_BLOCKS_TO_LEARN = 8


class NetworkEncoder:
    """Each source has its own interleaver. With one for both, as the paper writes, iterating gains little."""

    def __init__(self, settings: JncdScenario, frames: Sequence[Frame], bits: int) -> None:
        def order(source: int) -> Indices:
            label = f"{NODE_NAMES[source]} at the relay"
            if settings.interleaver == "dealt" and settings.algorithm == 2:
                return stratified_permutation(label, frames[RELAY].class_of_bit)
            return random_permutation(label, bits)

        self.orders = order(0), order(1)
        self._in_order = np.arange(bits, dtype=np.int32)
        self._groups: Indices | None = None

        # A DMF relay errs where a source's block has faded, so each of those blocks gets a Pe of its own.
        blocks = settings.blocks
        learnable = 1 < blocks <= min(_MOST_BLOCKS_TO_LEARN, bits // _LEAST_BITS_TO_LEARN_FROM)
        if settings.relay == "dmf" and settings.learn_relay_error and learnable:
            self._block_of_bit = [frames[s].gain_of_bit[self.orders[s]] for s in SOURCES]
            self._bits_of_block = [_members(block_of_bit, blocks) for block_of_bit in self._block_of_bit]
            self._groups = self._block_of_bit[0] * np.int32(blocks) + self._block_of_bit[1]

    def encode(self, first: Bits, second: Bits) -> Bits:
        return np.asarray(gather(first, self.orders[0]) ^ gather(second, self.orders[1]))

    def check(self, sources: Sequence[Soft], relayed: Soft, error: Reals) -> list[Soft]:
        """Network decoding: the message to each source and to the relay's bits from the other two."""
        if self._groups is not None:
            first, second = np.split(error, 2)
            error = either_wrong(first[:, None], second).reshape(-1, error.shape[1])
        return noisy_xor_check(sources[0], sources[1], relayed, self.orders, error, self._groups)

    def learn(self, sources: Sequence[Soft], relayed: Soft, prior: Reals, previous: Reals) -> Reals:
        """Pe as one row, or as a row for each of source 1's blocks and then each of source 2's."""
        disagreement = syndrome(sources[0], sources[1], relayed, self.orders)
        if self._groups is None:
            return learn_error_probability(disagreement, prior, self._in_order[None])
        errors = np.split(previous if len(previous) > 1 else previous[:0], 2)
        for source, other in ((0, 1), (1, 0)):
            known = errors[other]
            unexplained = flip(disagreement, known, self._block_of_bit[other]) if len(known) else disagreement
            errors[source] = learn_error_probability(unexplained, prior, self._bits_of_block[source])
        return np.concatenate(errors)


def _members(block_of_bit: Indices, blocks: int) -> Indices:
    """Equally many bits of each block, a row for each."""
    members = [np.flatnonzero(block_of_bit == block) for block in range(blocks)]
    return np.array([bits[: min(map(len, members))] for bits in members], np.int32)
