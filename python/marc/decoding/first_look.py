"""Finds the frames whose decisions no further iteration can change, without a CRC.

If a decoder expects less than half a wrong bit, the word that it has decided on is likelier than all others together.
If that holds for every word, and the relays' words are the XORs of the sources', then each message favours those words.
A prior that favours a word only makes it likelier, so the same holds in the next iteration, and in every later one.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from ..arrays import Bits, Flags, Soft
from ..coding.codec import Codec
from ..coding.convolutional import ConvolutionalCode
from ..coding.soft import decide, error_probability
from ..network_coding.code import NetworkCode
from ..network_coding.xor import XorCode

_MOST_EXPECTED_ERRORS = 0.45  # a half, less a margin for rounding
_LEAST_SHARE = 0.3  # of the frames


def can_tell(codecs: Iterable[Codec | None], network_codes: Sequence[NetworkCode]) -> bool:
    """Tells whether the argument holds: it needs exact decoders, and network codes that are XORs."""
    are_exact = all(codec is not None and isinstance(codec.code, ConvolutionalCode) for codec in codecs)
    return are_exact and all(isinstance(code, XorCode) for code in network_codes)


def first_look(
    alone: Sequence[Soft | None], sources: int, network_codes: Sequence[NetworkCode], included: Sequence[Flags]
) -> tuple[Bits, Flags] | None:
    """Gives the sources' decisions, and the frames in which they are final, from each word as it decodes `alone`.

    It gives None if so few are final that leaving them out would take longer than decoding them.
    """
    decoded = {word: soft for word, soft in enumerate(alone) if soft is not None}
    is_final = np.ones(decoded[0].shape[1], bool)
    for soft in decoded.values():
        is_final &= error_probability(soft) < _MOST_EXPECTED_ERRORS / len(soft)
        if np.count_nonzero(is_final) < _LEAST_SHARE * len(is_final):
            return None
    decided = {word: decide(soft) for word, soft in decoded.items()}
    for word, (code, flags) in enumerate(zip(network_codes, included, strict=True), sources):
        if word in decided:
            encoded = code.encode([decided[source] & own for source, own in zip(code.members, flags, strict=True)])
            is_final &= ~(encoded != decided[word]).any(axis=0)
    return np.stack([decided[source] for source in range(sources)]), is_final
