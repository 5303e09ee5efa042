"""How the leader shares out a cycle among the nodes' requests."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ...arrays import Reals
from ..formats.cells import CYCLE_ROWS, MOST_ROWS
from ..formats.control import Plan, Request

GUARD_ROWS = 1  # after each burst
_ROWS_TO_JOIN, _CYCLES_TO_JOIN = 16, 4  # a node that is not heard has a turn only that often, while air is scarce
_SMALL_PACKET = 8  # rows that any node may use without asking
_HEADROOM = 1.3  # a cycle is halved, so that packets wait less, while it still has room for so many times the requests
_MOST_FOR_REPORTS = 0.7  # of a cycle; a large network's are shortened to fit
_MOST_FOR_RELAYS = 0.8  # of the rows for data, while anyone else asks for them


def plan_for(
    cycle: int, requests: Mapping[int, Request], nodes: int, senders: Sequence[int], relays: Sequence[int]
) -> Plan:
    """Makes the plan of a cycle, for the `senders` among so many `nodes`. Only those that are heard have a request.

    Each node first gets room for its reports. Then the relays get what they ask, since the air that their frames have
    taken would otherwise be wasted. The rest goes to the origins, equally for each busy flow that can use it.
    """
    least, wanted, weights = np.zeros((3, nodes))
    for node, (control, data, flows) in requests.items():
        least[node], wanted[node], weights[node] = control + GUARD_ROWS, data, max(flows, 1)
    is_absent = np.isin(np.arange(nodes), senders) & (least == 0)
    roomy = np.where(is_absent, _ROWS_TO_JOIN, least + _SMALL_PACKET * (least > 0))
    loads = [(2**halvings * roomy.sum() + _HEADROOM * wanted.sum()) / CYCLE_ROWS for halvings in (1, 2)]
    halvings = sum(load <= 1 for load in loads)
    may_join = is_absent & ((np.arange(nodes) - cycle) % _CYCLES_TO_JOIN == 0)
    usual = least + _SMALL_PACKET * ((least > 0) / 4 + (wanted > 0) * 3 / 4)
    rows = (
        roomy if halvings else usual * min(CYCLE_ROWS * _MOST_FOR_REPORTS / usual.sum(), 1) + _ROWS_TO_JOIN * may_join
    )
    free, is_relay, wanted = (
        (CYCLE_ROWS >> halvings) - rows.sum(),
        np.isin(np.arange(nodes), relays),
        wanted / 2**halvings,
    )
    shares = _shared(max(free * _MOST_FOR_RELAYS, free - wanted[~is_relay].sum()), wanted * is_relay, weights)
    shares += _shared(free - shares.sum(), wanted * ~is_relay, weights)
    eagerness = (wanted + _SMALL_PACKET) * (least > 0)
    shares += (free - shares.sum()) * eagerness / eagerness.sum()
    ends = np.floor((rows + shares).cumsum() + 1e-6).astype(int)
    return Plan(cycle, halvings, tuple(np.diff(ends, prepend=0).tolist()))


def _shared(total: float, wanted: Reals, weights: Reals) -> Reals:
    """Shares a `total` so that no one gets more than is `wanted`, and the others equally for their `weights`."""
    shares, open_weight = np.zeros(len(wanted)), weights[wanted > 0].sum()
    for node in sorted(np.flatnonzero(wanted), key=lambda own: wanted[own] / weights[own]):
        shares[node] = min(wanted[node], total * weights[node] / open_weight)
        total, open_weight = total - shares[node], open_weight - weights[node]
    return shares


def turns_in(plan: Plan, node: int, leader: int) -> Iterator[tuple[int, int]]:
    """Gives the first row and the most rows of each of a node's bursts in a cycle. The leader has the first turn."""
    part = CYCLE_ROWS >> plan.halvings
    if max(node, leader) >= len(plan.rows) or sum(plan.rows) > part:
        return
    before = 0 if node == leader else plan.rows[leader] + sum(plan.rows[:node]) - plan.rows[leader] * (leader < node)
    bursts = -(-plan.rows[node] // (MOST_ROWS + GUARD_ROWS))
    for first in range(before, CYCLE_ROWS, part):
        for burst in range(bursts):
            start, end = (first + plan.rows[node] * own // bursts for own in (burst, burst + 1))
            yield start, end - start - GUARD_ROWS
