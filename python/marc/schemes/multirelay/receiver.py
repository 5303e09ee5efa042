"""Joint multi-user detection, channel decoding and network decoding, for the relays and the destination."""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Bits, Flags, Reals, Samples, Soft
from ...channel.link import Link
from ...channel.signals import Reception
from ...coding.codec import Codec
from ...coding.interleaver import gather
from ...coding.soft import certain, combine, decide, neutral
from ...modem.multiuser import demap_jointly, superpositions
from ..stopping import iterate, proven, proven_or_settled
from .network_code import NetworkCode
from .settings import MultirelayScenario
from .slots import ModulatedSlot


class Beliefs(NamedTuple):
    samples: list[Samples]  # by slot
    expected: list[Samples]
    noise: Reals
    included: Flags  # by relay, source and frame
    from_decoders: Soft  # on every node's code bits, one node after another
    from_relays: list[list[Soft]]  # by relay and source, on information bits
    within_turbo: list[Soft | None]  # by source
    packets: Bits  # decisions, by source
    known: Flags  # by source: its packet is proven, so that from now on it cancels exactly


class Receiver:
    def __init__(
        self, settings: MultirelayScenario, link: Link, slots: Sequence[ModulatedSlot], network: NetworkCode
    ) -> None:
        self._settings, self._link, self._network = settings, link, network
        self._clip = settings.clip
        self._slots = [slot for slot in slots if slot.bits_of]
        self._turbo, self._parity = Codec(settings.turbo_code, self._clip), Codec(settings.parity_code, self._clip)
        self._sources = settings.sources
        self._relays = len(link.transmitters) - settings.sources
        codes = [self._turbo.code] * self._sources + [self._parity.code] * self._relays
        self._starts = np.cumsum([0, *(code.length(settings.info_bits) for code in codes)])
        # For each slot, the rows of `from_decoders` in the order in which the joint demapper takes them.
        self._rows = [
            np.hstack([(bits + self._starts[n]).reshape(-1, s.constellation.bits) for n, bits in s.bits_of.items()])
            .astype(np.int32)
            .ravel()
            for s in self._slots
        ]

    def decode(self, received: Reception) -> Bits:
        settings, frames, k = self._settings, len(received.noise), self._settings.info_bits
        included = received.side.reshape(self._relays, self._sources, frames) > 0
        gains = received.gains.reshape(-1, self._link.antennas, frames).copy()
        gains[self._sources :] *= included.any(axis=1)[:, None]  # a relay with nothing to say is silent
        samples = received.samples.reshape(self._link.antennas, -1, frames)
        beliefs = Beliefs(
            [np.ascontiguousarray(samples[:, slot.uses]) for slot in self._slots],
            [superpositions(slot.constellation, gains[list(slot.bits_of)]) for slot in self._slots],
            received.noise,
            included,
            neutral((self._starts[-1], frames), self._clip.form),
            [[neutral((k, frames), self._clip.form)] * self._sources] * self._relays,
            [None] * self._sources,
            np.zeros((self._sources, k, frames), np.uint8),
            np.zeros((self._sources, frames), bool),
        )
        finished = proven_or_settled(settings.crc_bits, self._sources)
        packets = iterate(beliefs, self._iteration, settings.iterations, finished)
        return self._network.recover(packets[: self._sources], packets[self._sources :], included)

    def _iteration(self, beliefs: Beliefs, iteration: int) -> tuple[Beliefs, list[Soft]]:
        """The demapper; the sources' decoders; then, relay by relay, network node, decoder and network node."""
        channel, from_relays, clip = self._demap(beliefs), list(beliefs.from_relays), self._clip
        own, on_code_bits, within = [], [], list(beliefs.within_turbo)
        for source, (packet, known) in enumerate(zip(beliefs.packets, beliefs.known, strict=True)):
            prior = _combine_all([messages[source] for messages in from_relays]) if from_relays else None
            (info, code), within[source] = self._turbo.resume(channel[source], prior, within[source], code_bits=True)
            if known.any():
                info = np.where(known, certain(packet, clip.form), info)
                code = np.where(known, certain(self._turbo.encode(packet), clip.form), code)
            own.append(clip.limit(info))
            on_code_bits.append(clip.limit(code))

        relayed = []
        for relay, included in enumerate(beliefs.included):
            others = from_relays[:relay] + from_relays[relay + 1 :]
            sources = [_combine_all([info, *(messages[s] for messages in others)]) for s, info in enumerate(own)]
            prior = self._network.check(relay, sources, neutral(own[0].shape, clip.form), included)[-1]
            info, code = self._parity.decode(channel[self._sources + relay], prior, code_bits=True)
            from_relays[relay] = self._network.check(relay, sources, info, included)[:-1]
            relayed.append(combine(info, prior))
            on_code_bits.append(code)

        posteriors = [
            np.where(beliefs.known[s], info, _combine_all([info, *(messages[s] for messages in from_relays)]))
            for s, info in enumerate(own)
        ]
        packets = np.stack([decide(posterior) for posterior in posteriors])
        known = np.array([proven(*pair, self._settings.crc_bits) for pair in zip(posteriors, packets, strict=True)])
        beliefs = beliefs._replace(from_decoders=np.concatenate(on_code_bits), from_relays=from_relays)
        return beliefs._replace(within_turbo=within, packets=packets, known=known | beliefs.known), posteriors + relayed

    def _demap(self, beliefs: Beliefs) -> list[Soft]:
        """Each node's soft code bits; those that it did not send stay neutral."""
        channel = neutral(beliefs.from_decoders.shape, self._clip.form)
        for rows, samples, expected in zip(self._rows, beliefs.samples, beliefs.expected, strict=True):
            channel[rows] = demap_jointly(samples, expected, beliefs.noise, gather(beliefs.from_decoders, rows))
        return np.split(self._clip.limit(channel), self._starts[1:-1])


def _combine_all(opinions: Sequence[Soft]) -> Soft:
    return functools.reduce(combine, opinions)
