"""What a sweep needs of its workers."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

T = TypeVar("T")


class Workers:
    """This process alone."""

    def in_order(self, calls: Iterable[Callable[[], T]]) -> Generator[T, None, None]:
        """Results in the order of the calls. Work may run ahead, and is dropped if the caller stops reading."""
        yield from (call() for call in calls)

    def warm_up(self, call: Callable[[], object]) -> None:
        """`call` loads the kernels, so that no point is charged for that."""
        call()

    def close(self) -> None:
        pass


@dataclass
class Job:
    call: Callable[[], Any]
    future: Any = None


class OtherProcesses(Workers, ABC):
    @abstractmethod
    def count(self) -> int:
        """How many calls can run at once. With none, this process runs them."""

    @abstractmethod
    def submit(self, call: Callable[[], Any]) -> Job: ...

    @abstractmethod
    def result(self, job: Job, later: Iterable[Job]) -> Any:
        """Waits for a job. The `later` ones have been submitted too."""

    def discard(self, job: Job) -> None:
        """Nobody will ask for its result."""

    def in_order(self, calls: Iterable[Callable[[], T]]) -> Generator[T, None, None]:
        pending: deque[Job] = deque()
        try:
            for call in calls:
                count = self.count()
                pending.append(self.submit(call) if count else Job(call))
                while pending and len(pending) >= 2 * count:
                    yield self._first_result(pending)
            while pending:
                yield self._first_result(pending)
        finally:
            for job in pending:
                self.discard(job)

    def _first_result(self, pending: deque[Job]) -> Any:
        job = pending.popleft()
        return job.call() if job.future is None else self.result(job, pending)
