"""Where payload enters and leaves: byte streams or PDUs at the edges, frames inside."""

import itertools
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ...arrays import Array, Bits
from ...errors import InputError
from ...radio.transport.datagrams import DatagramAssembler, DatagramQueue, StreamAssembler, stream_packet
from ...radio.transport.packets import Packet, PacketFormat
from ...schemes.scenario import Scenario
from ...schemes.scheme import built
from ..base import Composite, Supervised, guarded
from . import streams
from .adapter import FrameSource

_PATIENCE = 0.05  # seconds that a cycle waits for a slower source, or a short packet for more bytes
_CYCLES_AT_ONCE = 256


def _is_pdu(payload: str) -> bool:
    if payload not in ("bytes", "pdu"):
        raise InputError(f"payload: {payload} is not allowed; allowed: bytes, pdu")
    return payload == "pdu"


class _Inlet(Supervised, gr.sync_block):
    """Queues one source's packets. GNU Radio calls `stop` when its input ends, which a join cannot see."""

    def __init__(self, in_sig: list[Any], changed: threading.Condition) -> None:
        gr.sync_block.__init__(self, type(self).__name__, in_sig, None)
        self.changed = changed
        self.packets: deque[Packet] = deque()
        self.ended = False

    def flush(self) -> None:
        """Called when the sources have been quiet for a while."""

    def start(self) -> bool:
        self.ended = False
        return True

    def stop(self) -> bool:
        with self.changed:
            self.flush()
            self.ended = True
            self.changed.notify_all()
        return True


class _ByteInlet(_Inlet):
    def __init__(self, capacity: int, changed: threading.Condition) -> None:
        super().__init__([np.uint8], changed)
        self._capacity = capacity
        self._numbers = itertools.count()
        self._rest = b""

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        with self.changed:
            if not self.changed.wait_for(lambda: len(self.packets) < 4 * _CYCLES_AT_ONCE, _PATIENCE):
                return 0
            data = self._rest + input_items[0].tobytes()
            whole = len(data) - len(data) % self._capacity
            for start in range(0, whole, self._capacity):
                self.packets.append(stream_packet(next(self._numbers), data[start : start + self._capacity]))
            self._rest = data[whole:]
            self.changed.notify_all()
        return len(input_items[0])

    def flush(self) -> None:
        if self._rest:
            self.packets.append(stream_packet(next(self._numbers), self._rest))
            self._rest = b""


class _PduInlet(_Inlet):
    def __init__(self, capacity: int, changed: threading.Condition) -> None:
        super().__init__([], changed)
        self.queue = DatagramQueue(capacity)
        self.packets = self.queue.packets
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.accept)

    @guarded
    def accept(self, pdu: Any) -> None:
        with self.changed:
            self.queue.put(pdu_bytes(pdu))
            self.changed.notify_all()


def pdu_bytes(pdu: Any) -> bytes:
    if not (pmt.is_pair(pdu) and pmt.is_u8vector(pmt.cdr(pdu))):
        raise InputError("a payload message must be a PDU of bytes")
    return bytes(pmt.u8vector_elements(pmt.cdr(pdu)))


def bytes_pdu(data: bytes) -> Any:
    return pmt.cons(pmt.make_dict(), pmt.init_u8vector(len(data), list(data)))


class Framer(Composite):
    """A byte stream or PDUs from each source in; each source's `payload` items out, in step.

    A source with nothing to say sends idle frames, and the outputs end only when every input has.

    Args:
        scenario: With `crc_bits: 32`, and at least 88 `info_bits`.
        payload: "bytes" for a stream input for each source, or "pdu" for message inputs `pdu0`, `pdu1`...

    >>> graph, framer, sink = gr.top_block(), marc.Framer(marc.load_scenario()), blocks.vector_sink_b(989)
    >>> graph.connect(blocks.vector_source_b(list(b"short")), (framer, 0), sink)
    >>> graph.connect(blocks.vector_source_b([]), (framer, 1), blocks.null_sink(989))
    >>> graph.run()
    >>> len(sink.data())
    989
    """

    def __init__(self, scenario: Scenario, payload: str = "bytes") -> None:
        scheme, pdus = built(scenario), _is_pdu(payload)
        self._format, frames = PacketFormat(scenario), streams.payload(scheme)
        super().__init__([] if pdus else [1] * scheme.sources, [frames.item_bytes] * scheme.sources)
        self._changed = threading.Condition()
        inlet = _PduInlet if pdus else _ByteInlet
        self._inlets = [inlet(self._format.capacity, self._changed) for _ in range(scheme.sources)]
        feed = FrameSource([frames] * scheme.sources, self._batches())
        for index, block in enumerate(self._inlets):
            self.connect((feed, index), (self, index))
            if pdus:
                self.message_port_register_hier_in(f"pdu{index}")
                self.adopt(block)
                self.msg_connect(self, f"pdu{index}", block, "in")
            else:
                self.connect((self, index), block)

    def dropped(self) -> int:
        """PDUs that found the queue full, or were longer than 65,535 bytes."""
        return sum(inlet.queue.dropped for inlet in self._inlets if isinstance(inlet, _PduInlet))

    def _batches(self) -> Iterator[Sequence[Bits] | None]:
        inlets = self._inlets
        while True:
            with self._changed:
                if not self._changed.wait_for(lambda: all(i.packets or i.ended for i in inlets), _PATIENCE):
                    for inlet in inlets:
                        if not inlet.packets:
                            inlet.flush()
                waiting = [len(inlet.packets) for inlet in inlets if inlet.packets]
                if not waiting and all(inlet.ended for inlet in inlets):
                    return
                count = min([*waiting, _CYCLES_AT_ONCE]) if waiting else 0
                taken = [[i.packets.popleft() if i.packets else Packet() for _ in range(count)] for i in inlets]
                self._changed.notify_all()
            yield [self._format.pack(packets) for packets in taken] if count else None


class Deframer(Supervised, gr.basic_block):
    """One source's `decisions` in; its bytes or PDUs out. Lost bytes become zeros; lost PDUs are left out.

    It counts frames in `decoded` and `failed`.

    Args:
        scenario: The `Framer`'s.
        payload: "bytes" for a stream output, or "pdu" for the message output `pdu`.

    >>> graph, deframer = gr.top_block(), marc.Deframer(marc.load_scenario())
    >>> graph.connect(blocks.vector_source_b([0] * 1021, vlen=1021), deframer, blocks.null_sink(1))
    >>> graph.run()
    >>> deframer.decoded, deframer.failed
    (0, 1)
    """

    def __init__(self, scenario: Scenario, payload: str = "bytes") -> None:
        self._format, self._frames = PacketFormat(scenario), streams.decisions(built(scenario))
        self._pdus = _is_pdu(payload)
        gr.basic_block.__init__(self, "Deframer", [self._frames.signature], None if self._pdus else [np.uint8])
        self.message_port_register_out(pmt.intern("pdu"))
        self._datagrams, self._stream = DatagramAssembler(), StreamAssembler()
        self._waiting = bytearray()
        self.decoded = self.failed = 0

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if self._waiting else 1]

    @guarded
    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        if not self._waiting and len(input_items[0]):
            packets = self._format.unpack(self._frames.read(input_items[0]))
            self.consume(0, len(packets))
            self.failed += packets.count(None)
            for packet in filter(None, packets):
                self.decoded += 1
                if not self._pdus:
                    self._waiting += self._stream.accept(packet)
                elif (datagram := self._datagrams.accept(packet)) is not None:
                    self.message_port_pub(pmt.intern("pdu"), bytes_pdu(datagram))
        if self._pdus:
            return 0
        count = min(len(self._waiting), len(output_items[0]))
        output_items[0][:count] = np.frombuffer(self._waiting[:count], np.uint8)
        del self._waiting[:count]
        return count
