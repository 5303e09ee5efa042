"""The joint decoder: messages pass between a demapper, the sources' channel decoders and the relays' network codes.

A *word* is what one decoder or network code works on. The sources' words come first, and then one for each frame
that a relay has sent.
"""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..arrays import Bits, Flags, Reals, Soft
from ..coding.code import Extrinsic
from ..coding.codec import Codec
from ..coding.soft import Opinions, certain, combine_all, decide, neutral
from ..kernels import in_whole_lanes, put_frames
from ..network_coding.code import NetworkCode, about_source
from .first_look import can_tell, first_look
from .stopping import iterate, proven, proven_or_settled, some_frames

_ERROR_ON_TRUST = 0.08


class Demapper(Protocol):
    """It gives soft code bits from what a node has `received`, which is arrays with frames last in nested tuples."""

    @property
    def iterates(self) -> bool:
        """It says whether it gains from what the decoders have found."""

    def soft(self, received: Any) -> Sequence[Soft]:
        """Lists the soft bits of each word."""

    def again(self, received: Any, extrinsics: Sequence[Soft | None]) -> Any:
        """Demaps again, given what is known of each word's code bits apart from these samples."""


class Demapped:
    """It stands in for a demapper that has no more to give, so that only soft bits are carried along."""

    iterates = False

    def soft(self, received: Sequence[Soft]) -> Sequence[Soft]:
        return received

    def again(self, received: Sequence[Soft], extrinsics: Sequence[Soft | None]) -> Sequence[Soft]:
        return received


class Trust(NamedTuple):
    """It holds what a receiver believes of one frame of a relay."""

    included: Flags  # by member of its network code, and frame
    error: Reals | None = None  # its Pe, if it errs
    prior: Reals | None = None  # on that Pe, if it is to be learned
    is_unsure: Flags | None = None  # the frames that start with a usual Pe, since what they would learn may mislead


class Beliefs(NamedTuple):
    """It holds what one iteration leaves to the next. None stands for knowing nothing."""

    received: Any
    trust: list[Trust]  # by relay's word
    messages: list[list[Soft | None]]  # by relay's word: from its network code to each source, and last to itself
    from_decoders: list[Soft | None]  # by word, on its code bits
    within_decoders: list[Any]  # by word: the state of a decoder that can go on where it stopped
    decided: list[tuple[Bits, Flags] | None]  # by source: its decisions, and in which frames they are proven
    alone: list[Soft | None]  # by word: its information bits with no prior, if found before the first iteration


@dataclass(frozen=True)
class JointDecoder:
    """Without a `relay_codec`, the network codes work on code bits, and act before the channel decoders. With one,
    they work on information bits, and act after them. These are Algorithms 2 and 1 of Vu, Di Renzo and Duhamel (2013).

    A source with no codec is the receiver itself, whose bits the demapper gives as certain.
    """

    demapper: Demapper
    codecs: Sequence[Codec | None]
    network_codes: Sequence[NetworkCode]
    relay_codec: Codec | None
    iterations: int
    stops_early: bool
    crc_bits: int
    # For signals that share the air. A proven frame is cancelled exactly, decoders keep their state, a relay's decoder
    # has the latest prior, and its decisions follow the sources'.
    cancels: bool = False

    def decode(self, received: Any, trust: Sequence[Trust] = ()) -> Bits:
        """Gives decisions by bit and frame for each source that has a codec."""
        wanted = [
            (soft, codec) for soft, codec in zip(self.demapper.soft(received), self.codecs, strict=False) if codec
        ]
        if not (self.network_codes or self.demapper.iterates):
            return np.stack([decide(codec.decode(soft).info) for soft, codec in wanted])
        is_plain = not (self.stops_early or self.cancels or self.demapper.iterates)
        if is_plain and self.iterations > 1 and can_tell([*self.codecs, self.relay_codec], self.network_codes):
            return replace(self, demapper=Demapped())._where_in_doubt(self.demapper.soft(received), trust)
        finished = proven_or_settled(self.crc_bits, len(wanted)) if self.stops_early else None
        return iterate(self.start(received, trust), self.step, self.iterations, finished)

    def _where_in_doubt(self, channel: Sequence[Soft], trust: Sequence[Trust]) -> Bits:
        """Gives what all iterations would, but iterates only where the words, each decoded alone, leave doubt."""
        codecs = [*self.codecs, *(self.relay_codec if own.included.any() else None for own in trust)]
        alone = [codec.decode(soft).info if codec else None for codec, soft in zip(codecs, channel, strict=True)]
        beliefs = self.start(list(channel), trust)._replace(alone=alone)
        if (found := first_look(alone, len(self.codecs), self.network_codes, [own.included for own in trust])) is None:
            return iterate(beliefs, self.step, self.iterations, None)
        decisions, is_final = found
        if len(frames := in_whole_lanes(np.flatnonzero(~is_final))):
            put_frames(decisions, frames, iterate(some_frames(beliefs, frames), self.step, self.iterations, None))
        return decisions

    def start(self, received: Any, trust: Sequence[Trust]) -> Beliefs:
        sources, words = len(self.codecs), len(self.codecs) + len(trust)
        messages: list[list[Soft | None]] = [[None] * (sources + 1) for _ in trust]
        return Beliefs(
            received, list(trust), messages, [None] * words, [None] * words, [None] * sources, [None] * words
        )

    def step(self, beliefs: Beliefs, iteration: int) -> tuple[Beliefs, Iterable[Soft]]:
        """Runs one iteration, changing the lists in `beliefs`, and gives the posteriors of the information bits."""
        if iteration and self.demapper.iterates:
            beliefs = beliefs._replace(received=self.demapper.again(beliefs.received, self._extrinsics(beliefs)))
        channel = self.demapper.soft(beliefs.received)
        sources = [source for source, codec in enumerate(self.codecs) if codec]
        if self.relay_codec is None:
            opinions = [[channel[s], beliefs.from_decoders[s]] for s in range(len(self.codecs))]
            self._pass_through_network(beliefs, iteration, channel, opinions)
            evidence = {s: combine_all([channel[s], *_to_source(beliefs, s)]) for s in sources}
            return beliefs, [self._decode_source(beliefs, s, evidence[s], None) for s in sources]
        own = list(channel[: len(self.codecs)])
        for source in sources:
            own[source] = self._decode_source(
                beliefs, source, channel[source], combine_all(_to_source(beliefs, source))
            )
        relayed = self._pass_through_network(beliefs, iteration, channel, [[soft] for soft in own])
        posteriors = (self._posterior(beliefs, source, own[source]) for source in sources)
        return beliefs, [*posteriors, *relayed] if self.cancels else posteriors

    def _extrinsics(self, beliefs: Beliefs) -> list[Soft | None]:
        if self.relay_codec:
            return beliefs.from_decoders
        about_sources = (
            combine_all([*_to_source(beliefs, s), beliefs.from_decoders[s]]) for s in range(len(self.codecs))
        )
        return [*about_sources, *(messages[-1] for messages in beliefs.messages)]

    def _pass_through_network(
        self, beliefs: Beliefs, iteration: int, channel: Sequence[Soft], own: Sequence[Opinions]
    ) -> list[Soft]:
        """Takes the relays' words in turn, each with what the others say, and gives their posteriors if it `cancels`.

        The later words' messages are gathered once, so the work grows only as the number of words does.
        """
        so_far, posteriors = list(own), []
        later = [
            list(itertools.accumulate(_to_source(beliefs, s)[:0:-1], lambda *both: combine_all(both)))[::-1]
            for s in range(len(own))
        ]
        for number, code in enumerate(self.network_codes):
            word, trust, messages = len(own) + number, beliefs.trust[number], beliefs.messages[number]
            if not (trust.included.any() or self.cancels):
                continue  # the same, but sooner
            others = [[*so_far[s], *later[s][number : number + 1]] for s in code.members]
            encoded, relayed = code.as_encoded(others, trust.included), channel[word]
            if self.relay_codec:
                if self.cancels:
                    messages[-1] = code.check(encoded, neutral(encoded[0].shape, relayed.dtype.type), None, True)[-1]
                relayed = self._decode(beliefs, word, self.relay_codec, relayed, messages[-1]).info
                posteriors += [combine_all([relayed, messages[-1]])] if self.cancels else []
            if trust.prior is not None and trust.error is not None:
                error = code.learn(encoded, relayed, trust.prior, trust.error)
                if trust.is_unsure is not None and not iteration:
                    error = np.where(trust.is_unsure, np.float32(_ERROR_ON_TRUST), error)
                beliefs.trust[number] = trust = trust._replace(error=error)
            to_relay = not self.cancels and (self.relay_codec is not None or self.demapper.iterates)
            found = code.check(encoded, relayed, trust.error, to_relay)
            messages[-1] = found[-1] if to_relay else None
            for source, message, included in zip(code.members, found, trust.included, strict=False):
                messages[source] = about_source(message, included)
                if number + 1 < len(self.network_codes):
                    so_far[source] = [combine_all([*so_far[source], messages[source]])]
        return posteriors

    def _decode_source(self, beliefs: Beliefs, source: int, channel: Soft, prior: Soft | None) -> Soft:
        codec, decided = self.codecs[source], beliefs.decided[source]
        assert codec is not None
        info, code = self._decode(beliefs, source, codec, channel, prior)
        if decided is not None and decided[1].any():
            (bits, is_proven), form = decided, info.dtype.type
            info = codec.clip.limit(np.where(is_proven, certain(bits, form), info))
            beliefs.from_decoders[source] = codec.clip.limit(
                np.where(is_proven, certain(codec.encode(bits), form), code)
            )
        return info

    def _decode(self, beliefs: Beliefs, word: int, codec: Codec, channel: Soft, prior: Soft | None) -> Extrinsic:
        """A decoder that stops early keeps its messages, and spreads its passes over the joint iterations."""
        code_bits, states = self.relay_codec is None or self.demapper.iterates, beliefs.within_decoders
        if (info := beliefs.alone[word]) is not None:
            found, beliefs.alone[word] = Extrinsic(info, info[:0]), None
        elif codec.code.stops_early or self.cancels:
            for _ in range(-(-codec.code.passes // self.iterations) if codec.code.stops_early else 1):
                found, states[word] = codec.resume(channel, prior, states[word], code_bits=code_bits)
        else:
            found = codec.decode(channel, prior, code_bits=code_bits)
        beliefs.from_decoders[word] = found.code if code_bits else None
        return found

    def _posterior(self, beliefs: Beliefs, source: int, own: Soft) -> Soft:
        posterior: Soft = combine_all([own, *_to_source(beliefs, source)])
        if self.cancels:
            was_proven = (beliefs.decided[source] or (None, np.zeros(own.shape[1], bool)))[1]
            bits = decide(posterior := np.where(was_proven, own, posterior))
            beliefs.decided[source] = bits, was_proven | proven(posterior, bits, self.crc_bits)
        return posterior


def _to_source(beliefs: Beliefs, source: int) -> list[Soft | None]:
    return [messages[source] for messages in beliefs.messages]
