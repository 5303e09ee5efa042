"""A node's queues as the user of a link with feedback."""

from collections.abc import Mapping

from ...arrays import Bits, Flags
from ...schemes.scenario import Scenario
from .files.questions import read_answer
from .packets import Packet, PacketFormat
from .receive_queue import ReceiveQueue
from .segments import Reassembler, Segmenter
from .send_queue import SendQueue


class Duplex:
    """It makes frames of what is `outgoing` for each peer, and hands the peers' packets to the `incoming` queue."""

    def __init__(self, scenario: Scenario, outgoing: Mapping[int, SendQueue], incoming: ReceiveQueue) -> None:
        self._format, self._outgoing, self._incoming = PacketFormat(scenario), outgoing, incoming
        self._segmenters = {peer: Segmenter(self._format.frame_bytes, own.take) for peer, own in outgoing.items()}
        self._reassemblers: dict[int, Reassembler] = {}
        incoming.replies = {peer: own.answers for peer, own in outgoing.items()}

    def waiting(self, peer: int) -> float:
        segmenter = self._segmenters[peer]
        return (self._outgoing[peer].bytes + len(segmenter.rest)) / segmenter.room

    def is_bulk(self, peer: int) -> bool:
        return self._outgoing[peer].is_bulk

    def take(self, peer: int, most: int) -> Bits:
        frames = (self._segmenters[peer].frame() for _ in range(most))
        return self._format.payloads_of(list(filter(None, frames)))

    def deliver(self, peer: int, frames: Bits, arrived: Flags) -> None:
        reassembler, incoming = self._reassemblers.setdefault(peer, Reassembler()), self._incoming
        incoming.decoded[peer] += int(arrived.sum())
        incoming.failed[peer] += int((~arrived).sum())
        for frame, has_arrived in zip(self._format.bytes_in(frames), arrived, strict=True):
            for packet in reassembler.packets(frame if has_arrived else None):
                self._take_answer(peer, incoming.accept_packet(peer, packet))

    def restart(self, peer: int) -> None:
        self._reassemblers.pop(peer, None)
        if peer in self._outgoing and (files := self._outgoing[peer].files):
            files.restart()

    def _take_answer(self, peer: int, packet: Packet | None) -> None:
        if packet and peer in self._outgoing and (files := self._outgoing[peer].files):
            token, answer = read_answer(packet)
            if answer:
                files.accept(token, answer)
