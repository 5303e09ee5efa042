"""Two files through the simulated flowgraph, with what is missing sent again."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ..arrays import Bits
from ..errors import InputError
from ..radio.delivery import Inbox
from ..radio.file_receiver import Delivery, FileReceiver, prepare_folder
from ..radio.file_sender import FileSender
from ..radio.packets import Packet, PacketFormat, with_crc
from ..schemes.outcome import built
from ..schemes.scenario import Scenario
from .network_graph import run_network

_CYCLES_AT_ONCE = 256


class Transfer(NamedTuple):
    deliveries: list[list[Delivery]]  # by source
    passes: int
    cycles: int
    frame_errors: int
    symbols: int  # air time


def send_files(
    paths: Sequence[Path],
    out: Path,
    scenario: Scenario,
    ebn0_db: float,
    max_passes: int,
    seed: int,
    progress: Callable[[int, int], None] = lambda passes, cycles: None,
) -> Transfer:
    """The destination's list of missing packets reaches the sources unharmed, and takes no air time."""
    scenario = with_crc(scenario)
    if built(scenario).sources != len(paths):
        raise InputError(f"sources: {built(scenario).sources} cannot send {len(paths)} files; allowed: {len(paths)}")
    packets = PacketFormat(scenario)
    senders = [FileSender(path, packets.capacity) for path in paths]
    prepare_folder(out)
    inbox, passes = Inbox(scenario, out), 0

    def cycles() -> int:
        return inbox.decoded[0] + inbox.failed[0]

    def accept(decisions: Sequence[Bits]) -> None:
        inbox.accept(decisions)
        progress(passes, cycles())

    try:
        while passes < max_passes and not all(r.has(s.tag) for s, r in zip(senders, inbox.files, strict=True)):
            passes += 1
            counts, queues = zip(*map(_wanted, senders, inbox.files), strict=True)
            sizes = (min(_CYCLES_AT_ONCE, max(counts) - done) for done in range(0, max(counts), _CYCLES_AT_ONCE))
            run_network(scenario, ebn0_db, seed << 20 | passes, _batches(packets, queues, sizes), accept)
    finally:
        deliveries = inbox.finish()
    return Transfer(deliveries, passes, cycles(), sum(inbox.failed), cycles() * built(scenario).channel_uses)


def _wanted(sender: FileSender, receiver: FileReceiver) -> tuple[int, Iterator[Packet]]:
    """How many packets are missing, and those packets over and over, to fill the other source's longer pass."""
    lacks_manifest, pieces = receiver.lacks(sender.tag, sender.pieces)
    manifest = sender.manifest_packets if lacks_manifest else []
    count = len(manifest) + len(pieces)
    rounds = (itertools.chain(manifest, sender.content(pieces)) for _ in itertools.count())
    return count, itertools.chain.from_iterable(rounds) if count else itertools.repeat(Packet())


def _batches(packets: PacketFormat, queues: Sequence[Iterator[Packet]], sizes: Iterator[int]) -> Iterator[list[Bits]]:
    for size in sizes:
        yield [packets.pack(list(itertools.islice(queue, size))) for queue in queues]
