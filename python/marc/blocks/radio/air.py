"""The simulated air as two blocks, with the ports, tags and messages of the USRP source and sink."""

import numpy as np
import pmt
from gnuradio import gr

from ...arrays import Array, Samples
from ...channel.nodes import NODE_NAMES
from ...errors import InputError
from ...radio.emulator.service import RemoteAir, SharedAir
from ...radio.mac.nodes import TimedBurst
from ...radio.waveforms.waveform import SAMPLE_RATE
from ..base import Supervised, guarded
from . import usrp_tags as tags


class _AirBlock(Supervised, gr.sync_block):
    def __init__(self, air: SharedAir | str, node: str, sample_rate: float, transmits: bool) -> None:
        if node not in NODE_NAMES:
            raise InputError(f"node: {node} is not allowed; allowed: {', '.join(NODE_NAMES)}")
        gr.sync_block.__init__(self, type(self).__name__, [np.complex64] * transmits, [np.complex64] * (not transmits))
        self._air = RemoteAir(air) if isinstance(air, str) else air
        self._node, self._rate = NODE_NAMES.index(node), sample_rate
        self.message_port_register_in(pmt.intern("command"))


class AirSource(_AirBlock):
    """A node's antenna: complex samples out, with the tags of a USRP source.

    Args:
        air: What `simulated_air` gave, or the address of a `marc air` process.
        node: Whose radio it is: "source1", "source2", "relay" or "destination".
        sample_rate: In samples a second, for its time tags.
        frequency: In Hz, for its `rx_freq` tag.

    >>> air, graph, sink = marc.simulated_air(marc.load_scenario(), speed=0), gr.top_block(), blocks.vector_sink_c()
    >>> graph.connect(marc.AirSource(air, "destination"), blocks.head(8, 1000), sink)
    >>> graph.run()
    >>> sorted(str(tag.key) for tag in sink.tags())
    ['rx_freq', 'rx_rate', 'rx_time']
    """

    def __init__(
        self, air: SharedAir | str, node: str, sample_rate: float = SAMPLE_RATE, frequency: float = 1.25e9
    ) -> None:
        super().__init__(air, node, sample_rate, transmits=False)
        self._frequency = frequency
        self._waiting: Samples = np.empty(0, np.complex64)
        self._expected: int | None = None

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        if self._expected is None:
            if not self._air.switch_on(self._node):
                raise InputError(f"{NODE_NAMES[self._node]} is already on this air; stop the other one first")
            self._expected = -1
        if not len(self._waiting):
            time, self._waiting = self._air.receive(self._node)
            if not len(self._waiting):
                return 0
            if time != self._expected:
                values = (
                    tags.time_tag(time, self._rate),
                    pmt.from_double(self._rate),
                    pmt.from_double(self._frequency),
                )
                for key, value in zip((tags.RX_TIME, tags.RX_RATE, tags.RX_FREQ), values, strict=True):
                    self.add_item_tag(0, self.nitems_written(0), key, value)
            self._expected = time + len(self._waiting)
        count = min(len(self._waiting), len(output_items[0]))
        output_items[0][:count], self._waiting = self._waiting[:count], self._waiting[count:]
        return count

    def stop(self) -> bool:
        if self._expected is not None:
            self._air.switch_off(self._node)
        self._expected = None
        return True


class AirSink(_AirBlock):
    """A node's transmitter. Like the USRP sink with a length tag, it drops samples between bursts, and late bursts.

    Args:
        air: What `simulated_air` gave, or the address of a `marc air` process.
        node: Whose radio it is: "source1", "source2", "relay" or "destination".
        sample_rate: In samples a second, for its time tags.

    >>> scenario, graph = marc.load_scenario(), gr.top_block()
    >>> graph.connect(marc.RadioSource(scenario, 1), marc.AirSink(marc.simulated_air(scenario), "source1"))
    """

    def __init__(self, air: SharedAir | str, node: str, sample_rate: float = SAMPLE_RATE) -> None:
        super().__init__(air, node, sample_rate, transmits=True)
        self.message_port_register_out(tags.ASYNC_MSGS)
        self._parts: list[Samples] = []
        self._time = self._lacking = 0

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        samples = input_items[0]
        if not self._lacking:
            lengths = self.get_tags_in_window(0, 0, len(samples), tags.LENGTH)
            skipped = min((tag.offset - self.nitems_read(0) for tag in lengths), default=len(samples))
            if skipped:
                return int(skipped)
            times = self.get_tags_in_window(0, 0, 1, tags.TX_TIME)
            if not times:
                raise InputError("a burst has no tx_time tag; the simulated air takes only timed bursts")
            self._time, self._lacking = (
                tags.tagged_time(times[0].value, self._rate),
                pmt.to_long(lengths[0].value),
            )
        part = samples[: self._lacking].copy()
        self._parts.append(part)
        self._lacking -= len(part)
        if not self._lacking:
            in_time = self._air.transmit(self._node, TimedBurst(self._time, np.concatenate(self._parts)))
            event = "burst_ack" if in_time else "time_error"
            self.message_port_pub(tags.ASYNC_MSGS, tags.async_message(event, self._time, self._rate))
            self._parts.clear()
        return len(part)
