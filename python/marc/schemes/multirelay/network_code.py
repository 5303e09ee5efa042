"""The relays' network codes, their soft inverse, and the algebraic recovery of lost packets."""

import itertools
from collections.abc import Sequence

import numpy as np

from ...arrays import Bits, Flags, Soft
from ...coding.crc import crc_passes
from ...coding.galois import invert, mds_coefficients
from ...coding.interleaver import Interleaver
from ...network.field_code import FieldCode
from ...network.selection import about_source, as_encoded
from ...sequences import random_permutation
from .settings import MultirelayScenario


class NetworkCode:
    def __init__(self, settings: MultirelayScenario) -> None:
        self._settings = settings
        sources, relays, q = range(settings.sources), range(settings.relays), settings.field_bits
        is_mds = settings.network_code == "gf"
        coefficients = mds_coefficients(len(relays), len(sources), q) if is_mds else [[1] * len(sources)] * len(relays)
        self._codes = [FieldCode(q, row) for row in coefficients]
        self._before = [[self._source_interleaver(s, r) for s in sources] for r in relays]
        self._after = [self._interleaver(f"relay {r}") for r in relays]
        self._inverses: dict[tuple[tuple[int, ...], bytes], Bits | None] = {}

    def _interleaver(self, label: str) -> Interleaver:
        length = self._settings.info_bits
        is_plain = self._settings.network_code == "xor"
        return Interleaver(np.arange(length, dtype=np.int32) if is_plain else random_permutation(label, length))

    def _source_interleaver(self, source: int, relay: int) -> Interleaver:
        """Under `gf`, relays share a source's interleaver and differ by a rotation of its symbols.

        Unrelated interleavers, as the paper has them, can leave M packets unsolvable; equal ones make short
        cycles. Rotations whose order is a power of two do neither: over a field of characteristic two, a
        matrix of them is invertible exactly when its coefficients are.
        """
        if self._settings.network_code != "gf":
            return self._interleaver(f"source {source} at relay {relay}")
        q = self._settings.field_bits
        symbols = self._settings.info_bits // q
        turn = symbols // (symbols & -symbols) * source * relay * relay
        return Interleaver(np.roll(self._interleaver(f"source {source}").order, q * turn))

    def encode(self, relay: int, packets: Bits, included: Flags) -> Bits:
        """A relay's packet, as in the paper's equation 5."""
        interleaved = [order.apply(packets[s] & included[s]) for s, order in enumerate(self._before[relay])]
        return self._after[relay].apply(self._codes[relay].encode(interleaved))

    def check(self, relay: int, sources: Sequence[Soft], relayed: Soft, included: Flags) -> list[Soft]:
        """The message to each source's packet, and last to the relay's."""
        before, after = self._before[relay], self._after[relay]
        encoded = [order.apply(as_encoded(sources[s], included[s])) for s, order in enumerate(before)]
        messages = self._codes[relay].check(encoded, after.undo(relayed), to_relay=True)
        to_sources = [about_source(order.undo(messages[s]), included[s]) for s, order in enumerate(before)]
        return [*to_sources, after.apply(messages[-1])]

    def recover(self, packets: Bits, relayed: Bits, included: Flags) -> Bits:
        """Solves for the sources that fail their CRC from each set of relays' packets, and keeps what passes.

        `included` is by relay, source and frame.
        """
        packets, crc_bits = packets.copy(), self._settings.crc_bits
        known = np.array([crc_passes(packet, crc_bits) for packet in packets])
        for count in range(1, len(packets) + 1):
            for relays in itertools.combinations(range(len(relayed)), count):
                unknown = included[list(relays)] & ~known
                square = np.flatnonzero(unknown.any(axis=0).sum(axis=0) == count)
                for pattern in {unknown[..., frame].tobytes() for frame in square}:
                    frames = np.array([frame for frame in square if unknown[..., frame].tobytes() == pattern])
                    inverse = self._inverse(relays, unknown[..., frames[0]])
                    if inverse is None:
                        continue
                    encoded = [self.encode(r, packets[..., frames], (included[r] & known)[:, frames]) for r in relays]
                    rests = np.concatenate(relayed[list(relays)][..., frames] ^ np.array(encoded))
                    solved = (inverse @ rests.astype(np.float32) % 2).astype(np.uint8)
                    sources = np.flatnonzero(unknown[..., frames[0]].any(axis=0))
                    for source, bits in zip(sources, np.split(solved, count), strict=True):
                        passed = crc_passes(bits, crc_bits)
                        packets[source][:, frames[passed]], known[source, frames[passed]] = bits[:, passed], True
        return packets

    def _inverse(self, relays: tuple[int, ...], holds: Flags) -> Bits | None:
        """Of the binary matrix from the unknown sources to these relays' packets; `holds` is by relay and source."""
        key = relays, holds.tobytes()
        if key not in self._inverses:
            identity = np.eye(self._settings.info_bits, dtype=np.uint8)

            def block(relay: int, source: int) -> Bits:
                return self._after[relay].apply(
                    self._codes[relay].term(source, self._before[relay][source].apply(identity))
                )

            sources = np.flatnonzero(holds.any(axis=0))
            rows = [[block(r, s) & row[s] for s in sources] for r, row in zip(relays, holds, strict=True)]
            self._inverses[key] = invert(np.block(rows))
        return self._inverses[key]
