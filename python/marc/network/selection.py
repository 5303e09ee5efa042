"""A relay that leaves a source out sends zeros in its place. `included` has a flag for each frame."""

import numpy as np

from ..arrays import Flags, Soft
from ..coding.soft import certain, neutral


def as_encoded(soft: Soft, included: Flags) -> Soft:
    """Beliefs about a source's bits, as beliefs about what the relay network-encoded."""
    return soft if included.all() else np.where(included, soft, certain(np.zeros((1, 1), np.uint8), soft.dtype.type))


def about_source(message: Soft, included: Flags) -> Soft:
    """A message about what the relay network-encoded, as a message about the source's bits."""
    return message if included.all() else np.where(included, message, neutral((1, 1), message.dtype.type))
