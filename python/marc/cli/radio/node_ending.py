"""When `marc node` stops by itself."""

from typing import Any

_LEAST_CYCLES, _MOST_CYCLES = 6, 80  # for which a node with feedback stays, so that its last answers get through


class Ending:
    """It comes once a node's `block` has received so many `files` and sent all its own.

    A node that `goes_on`, since it has other work, does not stop just because its own files are stored.
    """

    def __init__(self, block: Any, files: int | None, goes_on: bool) -> None:
        self._block, self._files, self._goes_on, self._decoded = block, files, goes_on, 0
        self._done_at: float | None = None  # in cycles
        self._heard_at = 0.0  # when the latest frames came

    @property
    def may_come(self) -> bool:
        return self._files is not None or bool(self._block.inlet and self._block.inlet.acknowledged)

    def has_come(self) -> bool:
        if not self._is_done():
            return False
        if (station := self._block.node.station) is None:
            return True
        now, decoded = station.peers.now, sum(self._block.outlet.queue.decoded)
        self._done_at = now if self._done_at is None else self._done_at
        self._heard_at, self._decoded = now if decoded != self._decoded else self._heard_at, decoded
        is_answered = station.is_settled and not any(self._block.outlet.queue.awaits_a_question)
        is_quiet = is_answered and now - self._heard_at > _LEAST_CYCLES
        return bool(is_quiet or now - self._done_at > _MOST_CYCLES)

    def _is_done(self) -> bool:
        sent = self._block.inlet and self._block.inlet.acknowledged
        if self._files is None:
            return bool(sent and sent.is_over and not self._goes_on)
        return bool(self._block.node.counts["files"] >= self._files and (not sent or sent.is_over))
