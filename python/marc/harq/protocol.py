"""The course of a round: reports, a grant, an extra slot, and again, until nothing is lacking.

One node schedules: the destination, or with two-way traffic the first relay. It goes by the last report that it has
heard of each other node. A node that misses its grant stays silent, and the slot passes empty.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Indices, Reals
from ..network.model import Network
from .mode import Mode
from .scheduler import Grant, RoundState, Scheduler, ask

Uniform = Callable[[str, int], Reals]  # gives so many rows of random numbers of a named stream, for each round

_ENOUGH = 1.12  # frames of information, with which a good code usually decodes
_XOR_SHIFT = 37  # bits between two sources in an XOR, so that the same checks do not join the same pairs
_LEAST_LACK = 0.08  # of a frame that has failed although it seemed to have enough


class Status(NamedTuple):
    """It is what each node reports of each frame, by node, source and round."""

    holds: Flags
    information: Reals  # gathered so far, in frames
    wanted: Indices  # where in the circular buffer it wants the next bits to start


class Allocation(NamedTuple):
    """It says in full what an extra slot holds, in some `rounds` of a batch. Those lie in the last axis."""

    rounds: Indices
    sender: Indices
    shares: Reals  # by source
    xor: Flags
    starts: Indices  # in each source's circular buffer
    constellation: Indices  # its place among the mode's

    def of(self, kept: Flags) -> Allocation:
        return Allocation._make(own[..., kept] for own in self)


class Medium(ABC):
    """It plays the nodes and the links of a batch of rounds, in which the sources have had their slots."""

    mode: Mode
    status: Status
    snrs: Reals  # by sender, receiver and round: what a scheduler may know of Es/N0, and 0 where there is no link

    @abstractmethod
    def send(self, slot: int, allocation: Allocation) -> None:
        """Plays the extra slot with that number, from 1, and brings `status` up to date."""


class Usage(NamedTuple):
    """It holds what each round has spent."""

    symbols: Reals
    energy: Reals  # in symbols of a node of 0 dB
    delay: Reals  # in symbols from the start of the round until a frame is decoded, summed over those that are
    extra_slots: Reals
    mode_bits: Reals  # the information bits in a data symbol of a source's slot


class History(NamedTuple):
    senders: Indices  # by extra slot and round: who was granted it, or -1
    delivered: Flags  # by source and round
    usage: Usage


def run_rounds(medium: Medium, network: Network, scheduler: Scheduler, uniform: Uniform) -> History:
    """Runs the extra slots of a batch of rounds."""
    mode, settings, (nodes, _, count) = medium.mode, medium.mode.settings, medium.status.holds.shape
    sources, sinks = np.array(network.sources), np.array(network.sinks)
    leader = network.leader(settings.has_relay)
    powers = 10 ** (np.array([network.power_db(node) for node in range(network.destination)]) / 10)
    senders, granted = np.full((settings.retransmissions, count), -1), np.zeros((len(sources), count), int)
    symbols = np.full(count, float(len(sources) * mode.first.length))
    energy = np.full(count, powers[sources].sum() * mode.first.length)
    known, was_heard = Status._make(map(np.zeros_like, medium.status)), np.zeros((nodes, count), bool)
    known.holds[sources, sources], goes_on = True, np.ones(count, bool)
    arrival = np.where(medium.status.holds[sinks, sources], symbols, np.inf)

    def gets_through(message: str) -> Flags:
        passed = np.ones((nodes, count), bool)
        if settings.feedback_loss:
            passed = uniform(message, nodes) >= settings.feedback_loss
        passed[leader] = True
        return passed

    for slot in range(settings.retransmissions):
        heard = gets_through(f"reports before slot {slot}")
        known = Status._make(np.where(heard[:, None], new, old) for new, old in zip(medium.status, known, strict=True))
        was_heard |= heard
        rounds = np.flatnonzero(goes_on & ~known.holds[sinks, sources].all(axis=0))
        if not len(rounds):
            break
        status, snrs = Status._make(own[..., rounds] for own in known), medium.snrs[..., rounds]
        snrs *= was_heard[:, rounds]  # only a link's receiver measures it
        grant = ask(scheduler, round_state(mode, network, status, snrs, settings.retransmissions - slot))
        allocation = allocated(mode, network, status, snrs, grant, rounds, granted[:, rounds])
        senders[slot, rounds], goes_on[rounds] = grant.sender, (grant.sender >= 0) | ~heard[:, rounds].all(axis=0)
        symbols[rounds] += mode.extra_length * (grant.sender >= 0)
        granted[:, rounds] += grant.shares > 0
        allocation = allocation.of((grant.sender >= 0) & gets_through(f"grant of slot {slot}")[grant.sender, rounds])
        energy[allocation.rounds] += mode.extra_length * powers[allocation.sender]
        if len(allocation.rounds):
            medium.send(slot + 1, allocation)
        arrival = np.minimum(arrival, np.where(medium.status.holds[sinks, sources], symbols, np.inf))
    delivered = np.isfinite(arrival)
    delay, mode_bits = arrival.sum(axis=0, where=delivered), np.full(count, mode.bits)
    return History(senders, delivered, Usage(symbols, energy, delay, (senders >= 0).sum(axis=0), mode_bits))


def round_state(mode: Mode, network: Network, status: Status, snrs: Reals, slots_left: int) -> RoundState:
    """Works out what a scheduler is told, from the nodes' reports and the SNRs by sender and receiver."""
    sources, sinks, senders = np.array(network.sources), np.array(network.sinks), len(snrs)
    rates = np.maximum(mode.best_constellations(snrs)[1], 1e-9)
    lacking = np.maximum(_ENOUGH - status.information, _LEAST_LACK)
    waits = lacking[:senders] / rates[sources, :senders].swapaxes(0, 1) * ~status.holds[:senders]
    holds = status.holds[:senders].copy()
    holds[sources] &= np.eye(len(sources), dtype=bool)[:, :, None]  # a source does not forward what it has received
    return RoundState(
        *(slots_left, ~status.holds[sinks, sources], holds, snrs[:, sinks]),
        *(lacking[sinks, sources] / rates[:, sinks], waits),
    )


def allocated(
    mode: Mode, network: Network, status: Status, snrs: Reals, grant: Grant, rounds: Indices, granted: Indices
) -> Allocation:
    """Fits a slot's bits and constellation to the strongest of each frame's listeners that still lack it."""
    columns = np.arange(len(rounds))
    listening = np.where(status.holds, -1, snrs[grant.sender, :, columns].T[:, None])  # by node, source and round
    listener = listening.argmax(axis=0)
    starts = np.take_along_axis(status.wanted, listener[None], axis=0)[0]
    if mode.settings.redundancy_versions and mode.buffer.version_starts:
        turns = np.array([mode.buffer.version_starts[int(own)] for own in mode.settings.redundancy_versions[::2]])
        starts = turns[(granted + 1) % len(turns)]
    if len(set(network.sinks)) == 1:  # an XOR of new bits says nothing while both are unknown, so it takes old ones
        old = granted * mode.buffer.first // 2 % mode.buffer.first + _XOR_SHIFT * np.array(network.sources)[:, None]
        starts = np.where(grant.xor, old % mode.buffer.length, starts)
    aimed_at = listening.max(axis=0).max(axis=0, where=grant.shares > 0, initial=0)
    constellation = mode.best_constellations(aimed_at)[0]
    return Allocation(rounds, grant.sender, grant.shares, np.asarray(grant.xor), starts, constellation)
