"""A scheme's random payloads, fades and noise, each from a stream that is named after its nodes."""

import math

import numpy as np

from ..arrays import Bits, Samples
from ..channel.link import Link
from ..channel.randomness import Draws
from ..kernels import empty
from .scheme import Scheme


def random_payloads(scheme: Scheme, draws: Draws) -> Bits:
    """By source, bit and cycle."""
    names = map(scheme.node_name, range(scheme.sources))
    return np.stack([draws.bits(f"payload of {name}", scheme.settings.payload_bits) for name in names])


def random_channel(scheme: Scheme, link: Link, draws: Draws) -> Samples:
    """The fades and noise that `Link.carry` takes."""
    channel, receiver = empty((link.draws, len(draws)), np.complex64), scheme.node_name(link.receiver)
    for transmitter, fades in zip(link.transmitters, link.fades_in(channel), strict=True):
        draws.fill_gaussian(f"fades from {scheme.node_name(transmitter)} to {receiver}", fades)
    first = scheme.node_name(link.transmitters[0])
    draws.fill_gaussian(f"noise beside {first} at {receiver}", channel[math.prod(link.gain_shape) :])
    return channel
