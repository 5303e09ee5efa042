"""Where payload enters the link: byte streams or PDUs in, frames out."""

import threading
from collections import deque
from collections.abc import Sequence
from typing import Literal

from ...arguments import typed
from ...arrays import Bits
from ...radio.transport.packets import PacketFormat
from ...schemes.scenario import Scenario
from ...schemes.scheme import built
from ..base import Composite
from ..frames import streams
from ..frames.adapter import FrameSource
from ..frames.tags import write_tags
from ..wiring import Wiring
from .inlets import PATIENCE, ByteInlet, Inlet, PduInlet, TaggedPacket

Payload = Literal["bytes", "pdu"]
_PacketsBySource = tuple[TaggedPacket, ...]
_CYCLES_AT_ONCE = 256
_MOST_IN_FLIGHT = 1 << 17  # cycles; more than a graph's buffers hold


class Framer(Composite):
    """Packs each source's byte stream or PDUs into `payload` items, and keeps the sources in step.

    A source with nothing to say sends idle frames, and the outputs end only when every connected input has.
    A byte's tags, and a PDU's metadata, become tags of its frame.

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

    @typed
    def __init__(self, scenario: Scenario, payload: Payload = "bytes") -> None:
        scheme, pdus, changed = built(scenario), payload == "pdu", threading.Condition()
        inlet, capacity = PduInlet if pdus else ByteInlet, PacketFormat(scenario).capacity
        super().__init__([] if pdus else [1] * scheme.sources, [streams.payload(scheme).item_bytes] * scheme.sources)
        self._inlets = [inlet(capacity, changed) for _ in range(scheme.sources)]
        feed = _Feed(scenario, self._inlets, changed)
        for index, block in enumerate(self._inlets):
            self.connect((feed, index), (self, index))
            if pdus:
                self.message_port_register_hier_in(f"pdu{index}")
                self.connect_own_port(self, f"pdu{index}", block, "in")
            else:
                self.connect((self, index), block)

    def dropped(self) -> int:
        """Counts the messages that were no PDUs of bytes, found the queue full, or were over 65,535 bytes long."""
        return sum(inlet.dropped for inlet in self._inlets)


class _Feed(FrameSource):
    """Makes cycles of what the inlets hold, and keeps each until it has been delivered."""

    can_resend = True

    def __init__(self, scenario: Scenario, inlets: Sequence[Inlet], changed: threading.Condition) -> None:
        super().__init__([streams.payload(built(scenario))] * len(inlets))
        self._format, self._inlets, self._changed = PacketFormat(scenario), inlets, changed
        self._in_flight: deque[_PacketsBySource] = deque(maxlen=_MOST_IN_FLIGHT)
        self._to_resend: deque[_PacketsBySource] = deque()

    def oldest_cycle(self) -> int:
        return self.next_cycle - len(self._in_flight)

    def move_to(self, cycle: int) -> None:
        self._to_resend.extendleft(self._in_flight.pop() for _ in range(self.next_cycle - cycle))
        self._in_flight.clear()
        super().move_to(cycle)

    def begin(self, wiring: Wiring, resumed: bool) -> None:
        super().begin(wiring, resumed)
        for inlet in self._inlets:
            inlet.is_unheard, inlet.has_ended = False, wiring.is_known and inlet not in wiring.blocks
            if not resumed:
                inlet.start_afresh()
        if not resumed:
            self._to_resend.clear()

    def end(self, finished: bool) -> None:
        super().end(finished)
        with self._changed:
            for inlet in self._inlets:
                inlet.is_unheard = finished
            self._changed.notify_all()

    def next_batch(self, most: int) -> Sequence[Bits] | None:
        for _ in range(self.delivered_everywhere() - self.oldest_cycle()):
            self._in_flight.popleft()
        most = min(most, _CYCLES_AT_ONCE)
        cycles = [self._to_resend.popleft() for _ in range(min(most, len(self._to_resend)))] or self._new_cycles(most)
        if cycles is None:
            return None
        self._in_flight.extend(cycles)
        by_source = list(zip(*cycles, strict=True))
        for source, frames in enumerate(by_source):
            tags = (tag._replace(offset=offset) for offset, frame in enumerate(frames) for tag in frame.tags)
            write_tags(self, source, tags)
        return [self._format.pack([frame.packet for frame in frames]) for frames in by_source]

    def _new_cycles(self, most: int) -> list[_PacketsBySource] | None:
        inlets = self._inlets
        with self._changed:
            if not self._changed.wait_for(lambda: all(i.packets or i.has_ended for i in inlets), PATIENCE):
                for inlet in inlets:
                    if not inlet.packets:
                        inlet.flush()
            waiting = [len(inlet.packets) for inlet in inlets if inlet.packets]
            if not waiting:
                return None if all(inlet.has_ended for inlet in inlets) else []
            self._changed.notify_all()
            return [
                tuple(i.take() if i.packets else TaggedPacket() for i in inlets) for _ in range(min(*waiting, most))
            ]
