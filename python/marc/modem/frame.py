"""Where a codeword's bits, the pilots and a header lie in a frame of symbols."""

from typing import Literal

import numpy as np

from ..arrays import Array, Bits, Indices, Samples
from ..kernels import empty
from ..sequences import random_bits, random_permutation, ranked_permutation, stratified_permutation
from .constellation import Constellation

InterleaverKind = Literal["random", "dealt", "ranked"]


class Frame:
    """A frame has equal blocks, each of pilots and then data. A header replaces the first block's last pilots.

    The bit interleaver is named by `label`. It is `random`; or `dealt`, which sends neighbouring code bits in turn to
    each block and to a symbol's strong and weak bits; or `ranked`, which gives the first code bits the strongest.
    To fill the last block, the codeword starts again; receivers ignore that padding. A decoder may know of
    `unsent_bits` that follow the `code_bits`.
    """

    def __init__(
        self,
        label: str,
        code_bits: int,
        constellation: Constellation,
        *,
        blocks: int = 1,
        pilots: int = 0,
        header: int = 0,
        gain_per_symbol: bool = False,
        interleaver: InterleaverKind = "random",
        unsent_bits: int = 0,
    ) -> None:
        self.code_bits, self.soft_bits = code_bits, code_bits + unsent_bits
        self.constellation = constellation
        data_per_block = -(-code_bits // (constellation.bits * blocks))
        overhead = np.full(blocks, pilots)
        overhead[0] = max(pilots, header)
        sizes = overhead + data_per_block
        self.length = int(sizes.sum())

        block = np.repeat(np.arange(blocks, dtype=np.int32), sizes)
        place = np.arange(self.length) - (np.cumsum(sizes) - sizes)[block]
        is_data = place >= overhead[block]
        is_header = (block == 0) & ~is_data & (place >= overhead[0] - header)
        self.data_rows, self.header_rows, self.pilot_rows = (
            np.flatnonzero(rows).astype(np.int32) for rows in (is_data, is_header, ~is_data & ~is_header)
        )
        self.pilots = 2 * random_bits("pilots", len(self.pilot_rows)).astype(np.float32) - 1
        self._rows = np.arange(self.length, dtype=np.int32)
        self.gain_of_row = self._rows if gain_per_symbol else block
        self.gains = int(self.gain_of_row[-1]) + 1

        # For each bit of each data symbol: its place in the padded codeword, and the code bit that it carries.
        bit_blocks = np.repeat(block[self.data_rows], constellation.bits)
        strength = np.arange(len(bit_blocks), dtype=np.int32) % constellation.rail_bits
        classes = bit_blocks + blocks * strength
        if interleaver == "dealt":
            self.padded_order = stratified_permutation(label, classes)
        elif interleaver == "ranked":
            self.padded_order = ranked_permutation(label, strength)
        else:
            self.padded_order = random_permutation(label, len(classes))
        self.order = self.padded_order % np.int32(code_bits)

        places = np.argsort(self.padded_order)[:code_bits]
        self.gain_of_bit = self.gain_of_row[self.data_rows[places // constellation.bits]]
        self.class_of_bit = classes[places]
        self._block_starts, self._block_sizes = np.cumsum(sizes) - sizes, sizes

    def block_means(self, values: Array) -> Array:
        """Averages `values`, which have a row for each symbol, over each block."""
        return np.asarray(np.add.reduceat(values, self._block_starts) / self._block_sizes[:, None].astype(np.float32))

    def gain_rows(self, gains: Samples) -> Indices:
        """Gives each symbol's row in `gains`, which has a row for each block or, from a radio, for each symbol."""
        return self._rows if len(gains) == self.length else self.gain_of_row

    def map(self, codewords: Bits) -> Samples:
        """Maps codewords to data symbols, without the pilots or a header."""
        return self.constellation.map(codewords, self.order)

    def insert_pilots(self, data: Samples) -> Samples:
        """Makes whole frames of data symbols by adding the pilots, with zeros where a header belongs."""
        if self.length == len(data):
            return data
        symbols = empty((self.length, data.shape[1]), np.complex64)
        symbols[self.header_rows] = 0
        symbols[self.data_rows] = data
        symbols[self.pilot_rows] = self.pilots[:, None]
        return symbols

    def modulate(self, codewords: Bits) -> Samples:
        return self.insert_pilots(self.map(codewords))
