"""Turns the scheduler's choice of one extra slot into a grant for the air."""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Reals
from ...harq.mode import Mode
from ...harq.protocol import Status, allocated, round_state
from ...harq.scheduler import ask
from ..formats.cells import rail_bits_of
from ..formats.control import MOST_BITS
from .adaptation import Route
from .policy import Policy

_GROWTH = 0.1  # of a grant, once a round has had so many tries that the estimates must be wrong


class Choice(NamedTuple):
    sender: int
    start: int
    bits: int
    rail_bits: int
    slots: float  # of the simulation's, that those bits would take


def ask_for_a_grant(
    route: Route, mode: Mode, status: Status, snrs: Reals, slots_left: int, tries: int, policy: Policy
) -> Choice | None:
    """Asks the scheduler about one round, which has had so many `tries`. It gives None if no one is to send.

    Since an answer takes several cycles, a grant is as many of the simulation's slots as its listener needs.
    """
    state = round_state(mode, route.network, status, snrs, slots_left)
    grant = ask(route.scheduler, state)
    if (sender := int(grant.sender[0])) < 0:
        return None
    slot = allocated(mode, route.network, status, snrs, grant, np.zeros(1, int), np.array([[tries]]))
    constellation = mode.constellations[slot.constellation[0]]
    in_a_slot = mode.extra_symbols * constellation.bits
    if mode.combining == "incremental":
        until_a_relay_has_it = state.waits[state.waits > 0] if sender == 0 else ()
        growth = 1 + _GROWTH * max(tries - len(policy.risks) + 2, 0) ** 2
        slots = min(min([state.needs[sender, 0, 0], *until_a_relay_has_it]) * growth, slots_left)
        bits = math.ceil(min(slots * in_a_slot, mode.buffer.length))
    else:
        bits = min(mode.extra(constellation).code_bits, MOST_BITS)
    return Choice(route.nodes[sender], int(slot.starts[0, 0]), bits, rail_bits_of(constellation), bits / in_a_slot)
