"""The first release as a peer: it runs in a process of its own, and does a piece of work whenever it is asked."""

import contextlib
import importlib.util
import itertools
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

COMMIT = "d8d8358"
RADIO_CYCLES, PIECE = 310, 8192


@contextlib.contextmanager
def released(work: str) -> Iterator[Callable[[], None]]:
    """A call that waits while the release does the work of that name. It needs this repository's history."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", COMMIT], cwd=Path(__file__).parents[1])
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        command = [sys.executable, __file__, folder, work]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:

            def call() -> None:
                print(file=process.stdin, flush=True)
                if not process.stdout.readline():
                    raise RuntimeError("the release's process has failed")

            yield call


def destination(folder: Path) -> Callable[[], None]:
    """Profile 1 on the default air at 12 dB, from samples to files, in a radio's pieces."""
    import numpy as np

    sys.path.insert(0, str(folder / "benchmarks"))
    import radio  # the release's own benchmark

    samples = np.concatenate([heard.samples for heard in itertools.islice(radio._network({}), RADIO_CYCLES)])

    def work() -> None:
        node = radio._destination(radio.Inbox(radio.SCENARIO, folder / "received"))
        for first in range(0, len(samples), PIECE):
            node.feed(first, samples[first : first + PIECE])

    return work


def _serve(folder: Path, name: str) -> None:
    import gnuradio

    spec = importlib.util.spec_from_file_location("gnuradio.marc", folder / "python/marc/__init__.py")
    gnuradio.marc = sys.modules["gnuradio.marc"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(gnuradio.marc)
    work = {"destination": destination}[name](folder)
    for _ in sys.stdin:
        work()
        print(flush=True)


if __name__ == "__main__":
    _serve(Path(sys.argv[1]), sys.argv[2])
