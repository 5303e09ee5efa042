"""Where batches run: in this process, in one process for each core, or on a Dask cluster."""

import contextlib
import logging
import multiprocessing
import os
import pickle
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar

import cloudpickle

from ..config.registry import PlugIn, restore
from ..errors import InputError
from ..kernels import available_cores

T = TypeVar("T")


@dataclass(frozen=True)
class Workers:
    submit: Callable[[Callable[[], Any]], Any] | None = None  # gives a future
    count: Callable[[], int] = lambda: 1

    def in_order(self, calls: Iterable[Callable[[], T]]) -> Generator[T, None, None]:
        """Results in the order of the calls. Work runs ahead, and is dropped if the caller stops reading."""
        if self.submit is None:
            yield from (call() for call in calls)
            return
        pending: deque[Any] = deque()
        window = 2 * self.count()
        try:
            for call in calls:
                pending.append(self.submit(call))
                if len(pending) >= window:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            for future in pending:
                future.cancel()


@contextlib.contextmanager
def open_workers(jobs: int | None, scheduler: str | None, plug_ins: Sequence[PlugIn] = ()) -> Iterator[Workers]:
    """The `plug_ins` travel with each call, so a worker need not have their files."""

    def packed(call: Callable[[], Any]) -> bytes:
        return bytes(cloudpickle.dumps((plug_ins, call)))

    if jobs and scheduler is not None:
        logging.getLogger(__name__).warning("jobs has no effect, since the scheduler's workers run the batches.")
    jobs = jobs or available_cores()
    if scheduler is not None:
        with _dask_client(scheduler) as client:
            yield Workers(
                lambda call: client.submit(_call, packed(call), pure=False),
                lambda: sum(client.nthreads().values()) or 1,
            )
    elif jobs == 1:
        yield Workers()
    else:
        # Forked workers start at once, with the kernels that this process has loaded.
        pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("fork"), _serve, (os.getpid(),))
        try:
            pool.submit(int).result()
            yield Workers(lambda call: pool.submit(_call, packed(call)), lambda: jobs)
        finally:
            for process in pool._processes.values():
                process.kill()  # whatever they still work on ran ahead, and is not wanted
            pool.shutdown(cancel_futures=True)


def _dask_client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask; install it with: pip install distributed") from None
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: {error}; allowed: a running scheduler's tcp://HOST:PORT") from None


def _call(pickled: bytes) -> Any:
    """cloudpickle, unlike pickle, can send a class that a notebook defined."""
    plug_ins, call = pickle.loads(pickled)
    restore(plug_ins)
    return call()


def _serve(parent: int) -> None:
    def end_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
