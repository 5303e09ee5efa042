"""A file from each source through the simulated flowgraph, with what is missing sent again."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ...arrays import Bits
from ...errors import InputError
from ...radio.transport.files.incoming import Delivery
from ...radio.transport.files.questions import Verdict
from ...radio.transport.files.receiver import FileReceiver
from ...radio.transport.files.sender import FileSender
from ...radio.transport.packets import Packet, PacketFormat
from ...radio.transport.receive_queue import ReceiveQueue, prepare_out
from ...schemes.scenario import Scenario
from ...schemes.scheme import built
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
    progress: Callable[[int, int], None],
) -> Transfer:
    """Sends a file from each source, and resends what is lost. Asking for that is free of errors and air time."""
    if (sources := built(scenario).sources) != len(paths):
        raise InputError(f"{len(paths)} files are given, and sources: {sources} needs one for each source")
    packets = PacketFormat(scenario)
    senders = [FileSender(path, packets.capacity) for path in paths]
    prepare_out(out, len(paths))
    arrivals, passes, symbols = ReceiveQueue(scenario, out, capacity=packets.capacity), 0, 0

    def cycles() -> int:
        return arrivals.decoded[0] + arrivals.failed[0]

    def accept(decisions: Sequence[Bits]) -> None:
        arrivals.accept(decisions)
        progress(passes, cycles())

    try:
        while passes < max_passes:
            counts, queues = zip(*map(_wanted, senders, arrivals.files), strict=True)
            if not any(counts):
                break
            passes += 1
            sizes = (min(_CYCLES_AT_ONCE, max(counts) - done) for done in range(0, max(counts), _CYCLES_AT_ONCE))
            usage = run_network(scenario, ebn0_db, seed << 20 | passes, _batches(packets, queues, sizes), accept)
            symbols += max(counts) * built(scenario).channel_uses if usage is None else round(usage[0].sum())
    finally:
        deliveries = arrivals.finish()
    return Transfer(deliveries, passes, cycles(), sum(arrivals.failed), symbols)


def _wanted(sender: FileSender, receiver: FileReceiver) -> tuple[int, Iterator[Packet]]:
    """Counts a file's missing packets, and gives them over and over, to fill another source's longer pass."""
    answer = receiver.answer(sender.manifest)
    count = len(sender.manifest_packets) + sum(map(len, answer.lacking)) if answer.verdict != Verdict.STORED else 0
    rounds = (sender.lacking(answer) for _ in itertools.count())
    return count, itertools.chain.from_iterable(rounds) if count else itertools.repeat(Packet())


def _batches(packets: PacketFormat, queues: Sequence[Iterator[Packet]], sizes: Iterator[int]) -> Iterator[list[Bits]]:
    for size in sizes:
        yield [packets.pack(list(itertools.islice(own, size))) for own in queues]
