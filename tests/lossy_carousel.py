"""A file's carousel through a link that loses packets, for tests and benchmarks."""

import itertools
import tempfile
from pathlib import Path

from gnuradio.marc.radio.transport.files.receiver import FileReceiver
from gnuradio.marc.radio.transport.files.sender import FileSender, carousel

CAPACITY = 117  # bytes in a packet of the scenario `default`
GIVE_UP = 20  # times the ideal air time


def _at_random(percent, rng):
    while True:
        yield from rng.random(4096) < percent / 100


def _evenly(percent, rng):
    return (n * percent % 100 < percent for n in itertools.count(rng.integers(100)))


def _in_runs(period):
    return lambda percent, rng: (n % period < percent * period / 100 for n in itertools.count(rng.integers(period)))


# Each says, packet after packet, whether it is lost.
LOSSES = {
    "random": _at_random,
    "evenly spaced": _evenly,
    "a run in 100": _in_runs(100),
    "a run in 1000": _in_runs(1000),
}


def air_time_of_a_file(path, pattern, percent, rng, missed=0):
    """The packets that pass until it is whole, manifests too, over the least that any code could need at that loss.

    The receiver joins after `missed` packets.
    """
    sender, ideal = FileSender(path, CAPACITY), path.stat().st_size / CAPACITY / (1 - percent / 100)
    packets = itertools.islice(carousel([sender]), missed, missed + int(GIVE_UP * ideal))
    with tempfile.TemporaryDirectory() as folder:
        receiver, sent = FileReceiver(Path(folder), CAPACITY), 0
        for packet, is_lost in zip(packets, LOSSES[pattern](percent, rng), strict=False):
            sent += 1
            if not is_lost:
                receiver.accept(packet)
            if receiver.whole_files:
                break
        (delivery,) = receiver.finish()
        return sent / ideal if delivery.path.read_bytes() == path.read_bytes() else float("inf")
