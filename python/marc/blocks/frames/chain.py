"""Blocks that the same frames pass through count the same cycles.

That lets a setting change at one cycle in all of them, and lets the frames that `unlock()` empties out of the
buffers be sent again.
"""

from __future__ import annotations

import threading
import time
import weakref
from collections.abc import Iterable, Sequence
from typing import Any

from ..base import Supervised
from ..wiring import Wiring, reachable

_HOLD_SECONDS = 0.5  # how long blocks wait to be told of a scenario that another block has just been given
_NAP_SECONDS = 0.05

_changed = threading.Condition()


class ChainBlock(Supervised):
    can_resend = False  # a source of frames that can go back to `oldest_cycle`
    is_end = False  # frames are delivered here, and those before `delivered` are not delivered twice
    follows_scenario = False
    next_cycle = delivered = 0
    _chain: Chain | None = None
    _is_running = False
    _changes: tuple[tuple[int, dict[str, Any]], ...] = ()  # the attributes to set, each from its cycle on

    def oldest_cycle(self) -> int:
        return self.next_cycle

    def move_to(self, cycle: int) -> None:
        self.next_cycle = cycle

    def chained(self) -> list[ChainBlock]:
        """Lists the blocks that the same frames pass through, once the graph runs."""
        return self._chain.blocks() if self._chain else []

    def delivered_everywhere(self) -> int:
        """Gives the first cycle that some end of the chain still waits for."""
        ends = (block.delivered for block in self.chained() if block.is_end)
        return min(ends, default=self.next_cycle)

    def begin(self, wiring: Wiring, resumed: bool) -> None:
        with _changed:
            if self._chain is None or self._chain.wiring() is not wiring:
                Chain(self, wiring).align(resumed)

    def end(self, finished: bool) -> None:
        with _changed:
            self._is_running = False
            self._apply_changes(everything=True)

    def claim(self, frames: int) -> range:
        """Takes the next cycles for this block to work on: up to `frames` of them, all with the same settings."""
        with _changed:
            if self._chain and self._chain.hold_for(self) == self.next_cycle:
                _changed.wait(_NAP_SECONDS)
            self._apply_changes()
            limits = [self.next_cycle + frames, *(cycle for cycle, _ in self._changes)]
            if self._chain and (hold := self._chain.hold_for(self)) is not None:
                limits.append(hold)
            cycles = range(self.next_cycle, min(limits))
            self.next_cycle = cycles.stop
        return cycles

    def change_with_the_others(self, **attributes: Any) -> None:
        """Sets attributes from one cycle on. GRC tells the blocks in turn, and the first one fixes it for all."""
        with _changed:
            chain = self._chain if self.follows_scenario else None
            self._schedule(chain.cycle_of_change(self) if chain else 0, attributes)
            _changed.notify_all()

    def _schedule(self, cycle: int, attributes: dict[str, Any]) -> None:
        self._changes += ((cycle, attributes),)
        if not self._is_running:
            self._apply_changes(everything=True)

    def _apply_changes(self, everything: bool = False) -> None:
        for cycle, attributes in self._changes:
            if everything or cycle <= self.next_cycle:
                vars(self).update(attributes)
        self._changes = tuple(change for change in self._changes if not everything and change[0] > self.next_cycle)


def change_together(blocks: Sequence[ChainBlock], **attributes: Any) -> None:
    """Sets attributes of all these blocks, from the first cycle that none of them has begun."""
    with _changed:
        cycle = max(block.next_cycle for block in blocks)
        for block in blocks:
            block._schedule(cycle, attributes)


class Chain:
    """A chain holds all the blocks that streams of frames join to one block, through stock blocks too."""

    def __init__(self, first: ChainBlock, wiring: Wiring) -> None:
        def neighbours(block: Any) -> Iterable[Any]:
            """Gives the blocks next to `block`. An end's output is no longer frames, so it is not followed."""
            yield from () if _is_end(block) else wiring.readers(block)
            yield from (writer for writer in wiring.writers(block) if not _is_end(writer))

        self.wiring = weakref.ref(wiring)
        self._blocks = [weakref.ref(block) for block in reachable(first, neighbours) if isinstance(block, ChainBlock)]
        self._untold: set[int] = set()  # the ids of the blocks that wait at `_hold`
        self._hold, self._held_until = 0, 0.0

    def blocks(self) -> list[ChainBlock]:
        return [block for reference in self._blocks if (block := reference()) is not None]

    def align(self, resumed: bool) -> None:
        """Moves all the blocks to one cycle, since buffers are empty: after a pause, the first undelivered one."""
        blocks = self.blocks()
        senders = [block for block in blocks if block.can_resend]
        waiting = [block.delivered for block in blocks if block.is_end and block._chain is not None]
        resends = resumed and len(senders) == 1 and senders[0]._chain is not None and bool(waiting)
        cycle = max(min(waiting), senders[0].oldest_cycle()) if resends else max(b.next_cycle for b in blocks)
        for block in blocks:
            block.move_to(cycle)
            block.delivered = max(block.delivered, cycle) if resends else cycle
            block._chain, block._is_running = self, True

    def hold_for(self, block: ChainBlock) -> int | None:
        return self._hold if id(block) in self._untold and time.monotonic() < self._held_until else None

    def cycle_of_change(self, block: ChainBlock) -> int:
        if self.hold_for(block) is None:
            followers = [other for other in self.blocks() if other.follows_scenario]
            self._untold, self._hold = set(map(id, followers)), max(other.next_cycle for other in followers)
        self._untold.remove(id(block))
        self._held_until = time.monotonic() + _HOLD_SECONDS
        return self._hold


def _is_end(block: Any) -> bool:
    return isinstance(block, ChainBlock) and block.is_end
