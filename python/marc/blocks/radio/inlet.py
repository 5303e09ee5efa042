"""What a node's block sends: files, datagrams, PDUs, IP packets, the test pattern, or idle frames."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from ...arguments import check_range
from ...errors import InputError
from ...radio.formats.air_format import AirFormat
from ...radio.mac.source import Payloads
from ...radio.transport.files.acknowledged import AcknowledgedFiles
from ...radio.transport.files.manifest import Progress
from ...radio.transport.files.sender import FileSender, carousel, file_senders
from ...radio.transport.keys import Key
from ...radio.transport.live_queue import MAX_WAIT, LiveQueue
from ...radio.transport.packets import Kind, Packet, PacketFormat
from ...radio.transport.pattern import filler, pattern_payloads
from ...radio.transport.payloads import burst_payloads
from ...radio.transport.receive_queue import capacity_of
from ...radio.transport.sealing import Sealer
from ...radio.transport.send_queue import SendQueue
from ...radio.transport.sockets import UdpInput, next_port

_FILES_SHOWN = 3


class Inlet:
    """It has a queue for each peer of a `node`: a source's is its sink, and a destination's are the sources.

    Attributes:
        queues: By the peer's number.
        acknowledged: With feedback, its files.
    """

    def __init__(self, phy: AirFormat, node: int, key: Key | None, max_wait: float | None, rate: float) -> None:
        self._phy, self._node, self._key, network = phy, node, key, phy.network
        self._capacity, self._pattern = capacity_of(phy.settings, key), False
        wait, padded = _longest_wait(max_wait, phy.period / rate), 0 if phy.settings.has_feedback else self._capacity
        self.queues = {
            peer: SendQueue(
                self._capacity,
                wait,
                Sealer(key, f"{network.names[node]} to {network.names[peer]}", padded) if key else None,
            )
            for peer in ([network.sinks[node]] if node in network.sources else network.sources)
        }
        self.senders: list[FileSender] = []
        self.acknowledged: AcknowledgedFiles | None = None
        self.udp: list[UdpInput] = []
        self._refused = 0  # PDUs

    def send(self, paths: Sequence[Path], to: int, udp: str | int, pattern: bool) -> None:
        """Opens what it is to send. Files and the pattern go `to` one peer, and each peer has a UDP port of its own."""
        has_feedback, queue = self._phy.settings.has_feedback, self.queues[to]
        if paths and udp and not has_feedback:
            raise InputError("a source sends either a file or UDP datagrams, not both")
        if pattern and (paths or udp):
            raise InputError("a source that sends the pattern has no room for a file or datagrams")
        if pattern and self._key:
            raise InputError("the pattern is there for any receiver to check, and so takes no key")
        self.senders, self._pattern = file_senders(paths, self._capacity), pattern and not has_feedback
        if pattern and has_feedback:
            queue.endless = filler()
        elif paths and has_feedback:
            self.acknowledged = queue.files = AcknowledgedFiles(self.senders)
        elif paths:
            queue.endless = carousel(self.senders)
        self.udp = [UdpInput(next_port(str(udp), n), own.live) for n, own in enumerate(self.queues.values()) if udp]

    def wait_at_least(self, seconds: float) -> None:
        for queue in self.queues.values():
            queue.live.max_wait = max(queue.live.max_wait, seconds)

    @property
    def payloads(self) -> Payloads:
        """It is for a source with no feedback. Idle packets keep its slots, and everyone's lock, alive."""
        (queue,), phy = self.queues.values(), self._phy
        if self._pattern:
            return partial(pattern_payloads, PacketFormat(phy.settings), phy.frames, self._node)
        return burst_payloads(phy.settings, phy.frames, (queue.take() or Packet() for _ in itertools.count()))

    def put(self, datagram: bytes, peers: Sequence[int], kind: int = Kind.DATAGRAM) -> None:
        for peer in peers:
            if peer in self.queues and not self._pattern:
                self.queues[peer].live.put(datagram, kind)
            else:
                self._refused += 1

    def advance(self, seconds: float, counts: Counter[str]) -> None:
        """Lets air time pass for what waits, and brings its `counts` up to date."""
        for queue in self.queues.values():
            queue.advance(seconds)
        if (live := self._live_queues()) or self._refused:
            counts["datagrams"] = sum(own.accepted for own in live)
            counts["dropped"] = sum(own.dropped for own in live) + self._refused
            counts["dropped early"] = sum(own.dropped_early for own in live)
            counts["longest wait (ms)"] = round(1000 * max((own.longest_wait for own in live), default=0))

    def files(self) -> list[dict[str, Any]]:
        """Gives the progress of a few files, and of all together if there are more."""
        each = [own.progress() for own in (self.acknowledged.files if self.acknowledged else self.senders)]
        shown = (
            each if len(each) <= _FILES_SHOWN else [own for own in each if 0 < (own.share or 0) < 1][: _FILES_SHOWN - 1]
        )
        if len(each) > _FILES_SHOWN:
            done, size = sum(own.bytes for own in each), sum(own.manifest.size for own in self.senders)
            share, is_done = done / max(size, 1), all((own.share or 0) >= 1 for own in each)
            shown.append(Progress(f"all {len(each)} files", max(share, 1) if is_done else min(share, 0.99), done))
        source = self._node + 1 if self._node in self._phy.network.sources else None
        return [{"source": source} | own._asdict() for own in shown]

    @property
    def queue_delay_ms(self) -> int | None:
        waits = [own.wait for own in self._live_queues()]
        return round(1000 * max(waits)) if waits else None

    def _live_queues(self) -> list[LiveQueue]:
        """Lists the queues of datagrams that are in use."""
        return [own.live for own in self.queues.values() if own.live.accepted or self.udp]


def _longest_wait(given: float | None, cycle_seconds: float) -> float:
    least = 2 * cycle_seconds
    if given is None:
        return max(MAX_WAIT, least)
    check_range("max_wait", given, 0, math.inf)
    if given < least:
        raise InputError(f"max_wait: {given:g} s would drop datagrams between slots; allowed: from {least:.3g}")
    return given
