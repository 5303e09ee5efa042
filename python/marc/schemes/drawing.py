"""A scheme's random payloads, fades and noise, each from a stream that is named after its nodes."""

import itertools
from collections import Counter

import numpy as np

from ..arrays import Bits, Samples
from ..channel.link import Link
from ..channel.randomness import Draws
from ..channel.signals import Reception, Transmission
from ..config.registry import culprit
from ..errors import InputError
from ..kernels import empty
from .scheme import Carry, Scheme


def random_payloads(scheme: Scheme, draws: Draws) -> Bits:
    """Draws bits by source, bit and cycle."""
    names = scheme.network.names[: scheme.sources]
    return np.stack([draws.bits(f"payload of {name}", scheme.settings.payload_bits) for name in names])


def carrier(scheme: Scheme, channels: dict[Link, Samples], snr_db: float) -> Carry:
    """Gives the function that plays each link once, with the fades and the noise in its entry of `channels`."""

    def carry(link: Link, sent: list[Transmission]) -> Reception:
        if link not in channels:
            raise InputError(
                f"{culprit(scheme, 'run_cycles')} may use each of the scheme's links once; "
                "list a link again for each further use"
            )
        return link.carry(sent, channels.pop(link), snr_db)

    return carry


def random_channel(scheme: Scheme, number: int, draws: Draws) -> Samples:
    """Draws the fades and the noise that `Link.carry` takes, for the scheme's link with that number."""
    link = scheme.links[number]
    names, channel = scheme.network.names, empty((link.draws, len(draws)), np.complex64)
    earlier = [other.transmitters for other in scheme.links[:number] if other.receiver == link.receiver]
    paths, streams = Counter(node for nodes in earlier for node in nodes), []
    for node in link.transmitters:
        streams.append(f"fades from {names[node]} to {names[link.receiver]}" + " again" * paths[node])
        paths[node] += 1
    streams += [f"shadow on the {streams[place]}" for place in link.shadowed]
    first = link.transmitters[0]
    streams.append(f"noise beside {names[first]} at {names[link.receiver]}")
    streams[-1] += " again" * sum(nodes[0] == first for nodes in earlier)
    ends = [*itertools.accumulate(link.fade_counts, initial=0), len(channel)]
    for stream, (first_row, end) in zip(streams, itertools.pairwise(ends), strict=True):
        draws.fill_gaussian(stream, channel[first_row:end])
    return channel
