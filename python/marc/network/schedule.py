"""Who sends when."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..channel.link import Link


class Slot(NamedTuple):
    """A slot is a stretch of a cycle's air time, in which the same nodes send.

    Args:
        symbols: Its length.
        transmitters: The numbers of the nodes that may send in it.

    >>> marc.load_scenario("paper").build().schedule[2] == marc.Slot(100, transmitters=(2,))
    True
    """

    symbols: int
    transmitters: tuple[int, ...]


def slots_on(link: Link, schedule: Sequence[Slot]) -> Iterator[tuple[int, slice]]:
    """Gives the number of each slot that a link carries, and where among the link's symbols it lies.

    A link carries its transmitters' slots in order, for as long as it lasts.
    """
    first = 0
    for number, slot in enumerate(schedule):
        if first < link.length and set(slot.transmitters) & set(link.transmitters):
            yield number, slice(first, min(first + slot.symbols, link.length))
            first += slot.symbols
