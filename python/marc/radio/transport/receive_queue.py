"""A sink's packets, opened, counted and handed on as files, datagrams or IP packets."""

import logging
import os
from collections import Counter, deque
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

from ...arrays import Bits
from ...output_files import prepare_folder
from ...schemes.scenario import Scenario
from ...schemes.scheme import built
from .background import Background
from .datagrams import DatagramAssembler
from .files.incoming import Delivery
from .files.manifest import Manifest
from .files.questions import Answer, Verdict, answer_packet, read_question
from .files.receiver import FileReceiver
from .keys import Key
from .packets import FILE_KINDS, LONG_CAPACITY, Kind, Packet, PacketFormat
from .sealing import Opener, memory_folder, sealed_capacity

log = logging.getLogger(__name__)

Handler = Callable[[int, bytes], None]  # takes a sender's number, and what it has sent

_UNDELIVERED = {
    Kind.FILE: "a file, which is dropped; --out DIR (in a block, `out`) keeps it",
    Kind.DATAGRAM: "datagrams, which are dropped; --udp PORT (in a block, `udp`) takes them",
    Kind.IP: "IP packets, which are dropped; --tun NAME (in a block, `tun`) takes them",
    Kind.SEALED: "encrypted packets, which are dropped; its --key FILE (in a block, `key`) opens them",
}


def prepare_out(folder: Path, sources: int) -> None:
    """Fails now, not when the first packet comes, if a sender's files cannot be written there."""
    prepare_folder(folder)
    for own in (folder / name for name in [*(f"source{n + 1}" for n in range(sources)), "destination"]):
        if os.path.lexists(own):
            prepare_folder(own)


def capacity_of(scenario: Scenario, key: Key | None) -> int:
    """Gives the most data that a packet has, which for a file is the size of a piece."""
    capacity = PacketFormat(scenario).capacity
    return LONG_CAPACITY if scenario.has_feedback else sealed_capacity(capacity) if key else capacity


class ReceiveQueue:
    """It sorts packets into files, in `folder`/source1 and so on, and calls of `on_datagram` and `on_ip`.

    If it `is_live`, another thread writes the files, and a replay is known even after a restart. With a `key`, it takes
    only sealed packets. `node` is its own number, where the destination sends to it. A `capacity` replaces
    that of packets on the air.

    Attributes:
        senders: The names of the nodes that may send to it, by their numbers.
        counts: Of the packets that a key has kept out.
        handlers: By the kind of packet.
        replies: For each sender, where the answers to its questions go.
    """

    def __init__(
        self,
        scenario: Scenario,
        folder: Path | None,
        on_datagram: Handler | None = None,
        *,
        is_live: bool = False,
        on_ip: Handler | None = None,
        key: Key | None = None,
        node: int | None = None,
        capacity: int | None = None,
    ) -> None:
        self._writer, self._key, self.counts = Background() if is_live else None, key, Counter[str]()
        self._scenario, self._format = scenario, PacketFormat(scenario)
        self._capacity = capacity or capacity_of(scenario, key)
        self.handlers: dict[int, Handler | None] = {Kind.DATAGRAM: on_datagram, Kind.IP: on_ip}
        network = built(scenario).network
        hears_the_destination = scenario.has_feedback and node in network.sources
        self.senders = network.names if hears_the_destination else network.names[: len(network.sources)]
        memory = memory_folder() if key and is_live else None
        sinks = [*network.sinks, *[node or 0] * len(network.names)]
        directions = (f"{name} to {network.names[sink]}" for name, sink in zip(self.senders, sinks, strict=False))
        self._openers = [Opener(key, own, self.counts, memory) for own in directions] if key else []
        self._assemblers = [DatagramAssembler() for _ in self.senders]
        self.files = [FileReceiver(folder / name, self._capacity) for name in self.senders] if folder else []
        self.decoded, self.failed = [0] * len(self.senders), [0] * len(self.senders)
        self._kinds = [set[int]() for _ in self.senders]  # of the packets that each has sent
        self.awaits_a_question = [False] * len(self.senders)  # which follows each file where there is feedback
        self.replies: Mapping[int, deque[Packet]] = {}

    @property
    def has_pattern(self) -> list[bool]:
        """Tells for each source whether it has sent the test pattern."""
        return [Kind.PATTERN in kinds for kinds in self._kinds]

    @property
    def owes_a_file(self) -> list[bool]:
        """Tells for each source whether it sent a file, or was heard too badly to tell. An absent one owes none."""
        by_source = zip(self._kinds, self.failed, strict=True)
        return [bool(kinds & FILE_KINDS or (failed and not kinds)) for kinds, failed in by_source]

    @property
    def whole_files(self) -> int:
        return sum(receiver.whole_files for receiver in self.files)

    def use(self, scenario: Scenario) -> None:
        """Reads the frames that follow as this scenario's."""
        if scenario is not self._scenario:
            self._format, self._capacity = PacketFormat(scenario), capacity_of(scenario, self._key)
            self._scenario = scenario
            for receiver in self.files:
                self._in_turn(partial(receiver.set_capacity, self._capacity))

    def accept(self, decisions: Sequence[Bits] | Bits) -> None:
        for source, frames in enumerate(decisions):
            for packet in self._format.unpack(frames):
                (self.failed if packet is None else self.decoded)[source] += 1
                if packet is not None:
                    self.accept_packet(source, packet)

    def accept_packet(self, sender: int, sent: Packet) -> Packet | None:
        """Takes a packet. It gives that back, opened, if it is an answer to a question of this node's."""
        packet = self._openers[sender].open(sent) if self._key and sent.kind not in (Kind.IDLE, Kind.PATTERN) else sent
        if packet is None:
            return None
        if packet.kind not in self._kinds[sender]:
            self._note_kind(sender, packet.kind)
        if packet.kind in (*FILE_KINDS, Kind.QUESTION):
            self.awaits_a_question[sender] = packet.kind != Kind.QUESTION
        if self.files and packet.kind in FILE_KINDS:
            whole = Packet(*packet[:-1], packet.data[: self._capacity].ljust(self._capacity, b"\0"))
            self._in_turn(partial(self.files[sender].accept, whole))
        elif packet.kind == Kind.QUESTION:
            token, manifest = read_question(packet)
            if manifest and sender in self.replies:
                self._in_turn(partial(self._answer, sender, token, manifest))
        elif (handler := self.handlers.get(packet.kind)) and (
            data := self._assemblers[sender].accept(packet)
        ) is not None:
            handler(sender, data)
        return packet if packet.kind == Kind.ANSWER else None

    def finish(self) -> list[list[Delivery]]:
        try:
            if self._writer:
                self._writer.finish()
        finally:
            deliveries = [receiver.finish() for receiver in self.files]
        return deliveries

    def resume(self) -> None:
        for receiver in self.files:
            receiver.resume()

    def _answer(self, sender: int, token: bytes, manifest: Manifest) -> None:
        answer = (
            self.files[sender].answer(manifest) if self.files else Answer(Verdict.REFUSED, reason="it has no --out")
        )
        self.replies[sender].append(answer_packet(token, answer))

    def _note_kind(self, sender: int, kind: int) -> None:
        """Says once for each sender what it sends that has nowhere to go."""
        name, kinds = self.senders[sender].replace("source", "source "), self._kinds[sender]
        if kind in FILE_KINDS and not (self.files or kinds & FILE_KINDS):
            log.warning("%s sends %s.", name, _UNDELIVERED[Kind.FILE])
        elif kind in (Kind.DATAGRAM, Kind.IP, Kind.SEALED) and not self.handlers.get(kind):
            log.warning("%s sends %s.", name, _UNDELIVERED[Kind(kind)])
        elif kind not in set(Kind) - {Kind.STREAM}:
            log.warning("%s sends packets of kind %d, which this gr-marc cannot deliver.", name, kind)
        kinds.add(kind)

    def _in_turn(self, call: Callable[[], None]) -> None:
        if self._writer:
            self._writer.submit(call)
        else:
            call()
