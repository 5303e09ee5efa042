"""What the destination receives on the simulated air, or with two-way traffic the relay, as a SigMF recording."""

import contextlib
import itertools
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ...arrays import Bits
from ...channel.randomness import generators
from ...output_files import check_new_file, check_replaceable, naming, patiently
from ..emulator.air import Air, run_in_step
from ..emulator.settings import AirSettings
from ..formats.air_format import AirFormat
from ..mac.simulated import simulated_nodes
from ..mac.timed import DEFAULT_DELAY
from ..transport.duplex import Duplex
from ..transport.files.acknowledged import AcknowledgedFiles
from ..transport.files.sender import FileSender, carousel
from ..transport.live_queue import MAX_WAIT
from ..transport.packets import LONG_CAPACITY, PacketFormat
from ..transport.pattern import filler, pattern_payloads
from ..transport.payloads import burst_payloads
from ..transport.receive_queue import ReceiveQueue, capacity_of
from ..transport.send_queue import SendQueue
from ..waveforms.waveform import SAMPLES_PER_SYMBOL
from .writing import RecordingWriter, recording_paths

_CYCLES_TO_FIND_THE_LEADER = 3 * DEFAULT_DELAY
_CYCLES_TO_FIND_THE_BEACON = 8 * DEFAULT_DELAY  # even through a relay
_CYCLES_OF_A_DEAD_LINK = 200  # with feedback: it stops then, or a little later for each piece
_LONGEST_TURN = 10  # seconds
_SIMULATED = "on simulated air with seed"


class Traffic(NamedTuple):
    payloads: Sequence[Callable[[int], Bits | None]]  # of each source, by the cycle's number
    cycles: int  # until they have ended
    queues: Sequence[SendQueue] = ()  # of each source, which with feedback take the place of the payloads


def files(paths: Sequence[Path], passes: int, phy: AirFormat, settings: AirSettings) -> Traffic:
    """Makes the traffic that sends a file from each source. The shorter go on with repairs until all are done."""
    scenario, per_burst = phy.settings, phy.frames
    senders = [FileSender(path, capacity_of(scenario, None)) for path in paths]
    if scenario.has_feedback:
        own_queues = [SendQueue(LONG_CAPACITY, MAX_WAIT) for _ in senders]
        for queue, sender in zip(own_queues, senders, strict=True):
            queue.files = AcknowledgedFiles([sender])
        return Traffic((), _CYCLES_OF_A_DEAD_LINK + sum(len(sender.pieces) for sender in senders) * 8, own_queues)
    cycles = -(-max(sender.length_of(passes) for sender in senders) // per_burst) + _late_start(phy, settings)
    queues = [itertools.islice(carousel([sender]), cycles * per_burst) for sender in senders]
    return Traffic([burst_payloads(scenario, per_burst, queue) for queue in queues], cycles)


def pattern(cycles: int, phy: AirFormat, settings: AirSettings) -> Traffic:
    """Makes the traffic in which each source sends the test pattern, in one burst for each of the `cycles`."""
    if phy.settings.has_feedback:
        queues = [SendQueue(LONG_CAPACITY, MAX_WAIT) for _ in phy.network.sources]
        for queue in queues:
            queue.endless = filler()
        return Traffic((), cycles + _CYCLES_TO_FIND_THE_LEADER, queues)
    packets = PacketFormat(phy.settings)

    def of(source: int) -> Callable[[int], Bits | None]:
        sent = itertools.count()
        return lambda cycle: pattern_payloads(packets, phy.frames, source, cycle) if next(sent) < cycles else None

    return Traffic([of(source) for source in phy.network.sources], cycles + _late_start(phy, settings))


def record(
    traffic: Traffic,
    name: Path,
    phy: AirFormat,
    settings: AirSettings,
    ebn0_db: float,
    seed: int,
    progress: Callable[[float], None] = lambda seconds: None,
) -> tuple[Path, float]:
    """Records the traffic on the simulated air, and gives the metadata's path and the seconds recorded.

    A seed can make a simulated recording again, so it replaces an earlier one, but only once it is whole itself.
    """
    scenario, streams = phy.settings, generators(seed)
    air = Air(scenario, settings, scenario.snr_db(ebn0_db), streams, phy.period)
    description = f"gr-marc {phy.name} at Eb/N0 {ebn0_db:g} dB, {_SIMULATED} {seed}"
    rate = settings.rate_of_destination
    noted: dict[str, Any] = {"symbol_rate": settings.sample_rate / SAMPLES_PER_SYMBOL}
    noted |= {"scenario": scenario.as_dict()} if phy.has_beacon else {"profile": phy.profile}
    cycles = traffic.cycles + (1 + max((turn.stage for turn in phy.turns), default=0)) * DEFAULT_DELAY
    with _drafted(*recording_paths("-o", name)) as draft, _ends_of(phy, traffic.queues, draft.parent) as ends:
        nodes = simulated_nodes(phy, traffic.payloads, settings.timing, streams("run ids"), traffic=ends)
        writer, chunk = RecordingWriter(draft, rate, description, noted, "-o"), phy.longest_step
        for received in itertools.islice(run_in_step(air, nodes, chunk), cycles * phy.period // chunk):
            writer.add(received.time, received.samples, settings.carrier_hz - settings.tuning_offset_hz)
            progress(writer.samples / rate)
            for queue in traffic.queues:
                queue.advance(chunk / settings.sample_rate)
            if traffic.queues and all(queue.files and queue.files.is_over for queue in traffic.queues):
                break
    return recording_paths("-o", name)[0], writer.samples / rate


@contextlib.contextmanager
def _ends_of(phy: AirFormat, queues: Sequence[SendQueue], scratch: Path) -> Iterator[dict[int, Duplex]]:
    """Gives the traffic of each node of a network with feedback. They store the files, so as to acknowledge them."""
    network, ends, inboxes = phy.network, {}, []
    for node in sorted({*network.sources, *network.sinks}) if queues else ():
        is_a_source = node in network.sources
        outgoing = (
            {network.sinks[node]: queues[node]}
            if is_a_source
            else {s: SendQueue(LONG_CAPACITY, MAX_WAIT) for s in network.sources}
        )
        inboxes.append(ReceiveQueue(phy.settings, scratch / phy.names[node], node=node))
        ends[node] = Duplex(phy.settings, outgoing, inboxes[-1])
    try:
        yield ends
    finally:
        for inbox in inboxes:
            inbox.finish()


@contextlib.contextmanager
def _drafted(metadata: Path, data: Path) -> Iterator[Path]:
    """Gives a name to record under, and then moves both files into place. What was cut short replaces nothing."""
    _check_way(metadata, data)
    with tempfile.TemporaryDirectory(prefix=".marc-", dir=metadata.parent) as folder:
        drafts, is_whole = recording_paths("-o", Path(folder, "draft")), False
        try:
            with naming(data):
                yield drafts[0]
            is_whole = True
        finally:
            if all(map(Path.exists, drafts)) and (is_whole or not (metadata.exists() or data.exists())):
                with _turn_in(metadata.parent):
                    _check_way(metadata, data)  # a node may have begun to record there meanwhile
                    for draft, path in zip(drafts, (metadata, data), strict=True):
                        patiently(partial(draft.replace, path))


def _check_way(metadata: Path, data: Path) -> None:
    """Checks that a recording may be written at these paths, where only a simulated one may be replaced."""
    is_simulated = False
    if metadata.is_file():
        with metadata.open("rb") as file:
            is_simulated = _SIMULATED.encode() in file.read(4096)
    for path in metadata, data:
        (check_replaceable if is_simulated else check_new_file)("-o", path)


@contextlib.contextmanager
def _turn_in(folder: Path) -> Iterator[None]:
    """Keeps two recorders from moving their files at the same moment. One that was killed then is not waited for."""
    marker, deadline = folder / ".marc-moving", time.monotonic() + _LONGEST_TURN
    while time.monotonic() < deadline:
        with contextlib.suppress(FileExistsError):
            marker.mkdir()
            break
        time.sleep(0.01)
    try:
        yield
    finally:
        with contextlib.suppress(FileNotFoundError):
            marker.rmdir()


def _late_start(phy: AirFormat, settings: AirSettings) -> int:
    """Gives the number of cycles by which a source may start late, since it first has to find its leader."""
    if phy.has_beacon:
        return _CYCLES_TO_FIND_THE_BEACON
    return 0 if settings.shared_clock else _CYCLES_TO_FIND_THE_LEADER
