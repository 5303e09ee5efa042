"""A flow's links as its sink sees them, and the mode that suits them."""

import itertools
from collections.abc import Iterator

import numpy as np

from ...arrays import Array, Reals
from ...config import registry
from ...config.own_keys import configured
from ...harq.link_adaptation import Foresight, LinkAdapter
from ...harq.scheduler import Scheduler
from ...modem.capacity import bitwise_capacity
from ...network.model import Network
from ..formats.air_format import ScheduledFormat
from .links import snrs_at
from .peers import Peers
from .policy import PROMPT

_DRAWN = 32  # rounds, that stand for the links' fading in each lesson
_FORESIGHT = Foresight(memory=4 * _DRAWN, tried=96)
_CYCLES_BETWEEN_LESSONS, _CYCLES_BETWEEN_REPLAYS = 8, 0.25
_LEAST_ROUNDS = 3  # from whose effort it learns what real codes lose
_GAP = 10 ** (-2.5 / 10)  # to capacity, for a first guess
_MOVE_OF_A_NEW_GUESS = 3  # modes


class Route:
    """It shows a flow to the scheduler as the simulation would: a network of one source, the relays and a sink.

    Attributes:
        nodes: The radios' numbers for the nodes of that `network`.
    """

    def __init__(self, phy: ScheduledFormat, flow: int, peers: Peers) -> None:
        settings, (origin, sink) = phy.settings, phy.flows[flow]
        self._peers, self.nodes = peers, [origin, *phy.network.relays, sink]
        self.network = Network(settings, 1, len(phy.network.relays))
        self.scheduler: Scheduler = configured(registry.find("scheduler", settings.scheduler), dict(settings))(settings)

    def snrs(self, chances: Array | float) -> Reals:
        """Gives SNRs by sender, receiver and chance. A relay counts only while both of its links are up."""
        table, (origin, *relays, sink) = np.zeros((len(self.nodes) - 1, len(self.nodes), np.size(chances))), self.nodes
        table[0, -1] = snrs_at(self._peers.link(origin, sink), chances)
        for place, relay in enumerate(relays, 1):
            into, onward = snrs_at(self._peers.link(origin, relay), chances), self._peers.link(relay, sink)
            if into.any() and onward and onward.high:
                table[0, place], table[place, -1] = into, snrs_at(onward, chances)
        return table


class ModeChooser:
    """It runs the simulation's link adaptation for a flow, one replay at a time.

    Attributes:
        place: That of the mode for the next rounds.
    """

    def __init__(self, phy: ScheduledFormat, route: Route) -> None:
        self._route, self._modes, self.place, self.policy = route, phy.modes, 0, PROMPT
        self._adapter: LinkAdapter | None = None
        self._lesson: Iterator[None] = iter(())
        self._efforts: list[float] = []
        self._guess, self._is_in_use = -_MOVE_OF_A_NEW_GUESS, False
        self._next_lesson = self._next_replay = -np.inf
        self._rng = np.random.default_rng(0)

    def add(self, place: int, effort: float | None) -> None:
        """Takes a round that is over: its mode, and its extra slots and lost frames if they say anything of that."""
        self._is_in_use = True
        self._efforts += [effort] if effort is not None and place == self.place else []

    def work(self, now: float) -> None:
        """Does a little of the work that is due at this time, which is in cycles."""
        if len(self._modes) == 1 or now < self._next_replay:
            return
        self._next_replay = now + _CYCLES_BETWEEN_REPLAYS
        snrs = self._route.snrs((np.arange(_DRAWN) + 0.5) / _DRAWN)
        if abs((guess := self._first_guess(snrs)) - self._guess) >= _MOVE_OF_A_NEW_GUESS:
            self.place = self._guess = guess  # the links have changed too much to wait for a lesson
            self._lesson, self._efforts, self._next_lesson = iter(()), [], now
        if next(self._lesson, True) is None:
            assert self._adapter is not None
            self.place = self._adapter.place
        elif self._is_in_use and now >= self._next_lesson and snrs.any():
            self._start_a_lesson(self._rng.permuted(snrs, axis=-1), now)

    def _start_a_lesson(self, snrs: Reals, now: float) -> None:
        if self._adapter is None:
            self._adapter = LinkAdapter(self._modes, self._route.network, self._route.scheduler, snrs, _FORESIGHT)
        self._adapter.foresight = _FORESIGHT._replace(feedback_symbols=self.policy.feedback_symbols)
        effort = _DRAWN * float(np.mean(self._efforts)) if len(self._efforts) >= _LEAST_ROUNDS else None
        self._adapter.place, self._efforts = self.place, self._efforts if effort is None else []
        self._lesson = itertools.chain(self._adapter.learn(snrs, effort), [None])  # so that `work` sees the last choice
        self._is_in_use, self._next_lesson = False, now + _CYCLES_BETWEEN_LESSONS

    def _first_guess(self, snrs: Reals) -> int:
        """Finds the fastest mode that the origin's strongest listener decodes at its median SNR."""
        snr = np.array([snrs[0, :, _DRAWN // 2].max() * _GAP])
        fitting = (
            n for n, own in enumerate(self._modes) if own.bits <= bitwise_capacity(own.first.constellation, snr)[0]
        )
        return max(fitting, default=0)
