"""Plays the rounds of a scheme with feedback, for the batch engine and for the block."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...arrays import Bits, Indices, Reals, Samples
from ...channel.link import Link
from ...channel.randomness import Draws
from ...harq.channel import RoundChannel, by_ends
from ...harq.link_adaptation import MEMORY, LinkAdapter, effort_of
from ...harq.protocol import run_rounds
from ...harq.simulated import SimulatedMedium
from ...kernels import LANES, odd_lane_groups
from ..drawing import random_channel, random_payloads
from .on_demand import OnDemand
from .settings import JncdScenario

_BITS_AT_ONCE = 1 << 20
_FIRST_ROUNDS = 48  # of link adaptation, in which it finds its first mode
ROUNDS_IN_A_MODE = 272


def rounds_at_once(settings: JncdScenario) -> int:
    """Later slots serve ever fewer rounds, and a large batch fills the kernels' lanes even then."""
    return odd_lane_groups(min(int(_BITS_AT_ONCE / settings.size) // settings.info_bits, 1024) // LANES)


class Played(NamedTuple):
    """It holds what came of some rounds, which lie in the last axis."""

    decisions: Bits  # by source and bit
    senders: Indices  # by extra slot, or -1
    usage: Reals  # the rows of a `Usage`


class Rounds:
    """It plays round after round from some cycle on, and keeps what link adaptation has learned.

    Its results do not depend on how the rounds are cut into calls. Link adaptation starts as on a link that has been
    up for a while: it has heard the pilots of earlier rounds, and has played a few. Those do not count.
    """

    def __init__(self, scheme: OnDemand, seed: int | str, first_cycle: int, snr_db: float, learns: bool = True) -> None:
        """Unless it `learns`, it keeps the mode that it has found by then."""
        self._scheme, self._width, self._learns = scheme, rounds_at_once(scheme.settings), False
        self._adapter, self._mode = None, scheme.modes[0]
        self._seen: list[tuple[Reals, float]] = []  # the measured SNRs and the effort of rounds in the present mode
        if scheme.settings.adapts:
            earlier = Draws(f"{seed}, earlier rounds", range(first_cycle, first_cycle + MEMORY))
            heard = self._channel(self._fades(earlier), earlier, snr_db).probe(scheme.settings, scheme.links)
            self._adapter = LinkAdapter(scheme.modes, scheme.network, scheme.scheduler, by_ends(scheme.network, heard))
            self._mode, self._learns, last = self._adapter.mode, True, earlier[-_FIRST_ROUNDS:]
            self.play(random_payloads(scheme, last), last, snr_db)
            self._adapt()
            self._learns = learns

    def play(self, payloads: Bits, draws: Draws, snr_db: float, fades: Mapping[Link, Samples] | None = None) -> Played:
        """Plays the rounds of `draws`, on their own `fades` unless it is given others."""
        fades, parts, first = fades or self._fades(draws), [], 0
        while first < len(draws):
            if self._rounds_seen == ROUNDS_IN_A_MODE:
                self._adapt()
            room = ROUNDS_IN_A_MODE - self._rounds_seen if self._learns else self._width
            part = slice(first, first := first + min(self._width, room))
            channel = self._channel({link: own[:, part] for link, own in fades.items()}, draws[part], snr_db)
            parts.append(self._play_in_one_mode(np.ascontiguousarray(payloads[..., part]), channel))
        return Played._make(np.concatenate(column, axis=-1) for column in zip(*parts, strict=True))

    def _fades(self, draws: Draws) -> dict[Link, Samples]:
        return {link: random_channel(self._scheme, number, draws) for number, link in enumerate(self._scheme.links)}

    def _channel(self, fades: Mapping[Link, Samples], draws: Draws, snr_db: float) -> RoundChannel:
        return RoundChannel(self._scheme.network, fades, draws, snr_db)

    @property
    def _rounds_seen(self) -> int:
        return sum(snrs.shape[-1] for snrs, _ in self._seen)

    def _adapt(self) -> None:
        assert self._adapter is not None
        snrs, efforts = zip(*self._seen, strict=True)
        for _ in self._adapter.learn(np.concatenate(snrs, axis=-1), sum(efforts)):
            pass
        self._mode, self._seen = self._adapter.mode, []

    def _play_in_one_mode(self, payloads: Bits, channel: RoundChannel) -> Played:
        scheme, mode = self._scheme, self._mode
        medium = SimulatedMedium(mode, scheme.network, channel, payloads)
        history = run_rounds(medium, scheme.network, scheme.scheduler, channel.draws.uniform)
        if self._learns:
            self._seen.append((medium.measured, effort_of(history).sum()))
        return Played(medium.decisions(), history.senders, np.array(history.usage))
