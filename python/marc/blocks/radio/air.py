"""The simulated air as two blocks, with the ports, tags and messages of the USRP source and sink."""

import contextlib
import logging
from collections.abc import Sequence
from time import sleep
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ...arguments import check_range, typed
from ...arrays import Array, Samples
from ...errors import InputError
from ...radio.emulator.remote import RemoteAir
from ...radio.emulator.service import SharedAir, radio_named
from ...radio.formats.air_format import antennas_key
from ...radio.mac.timed import TimedBurst
from ...radio.waveforms.waveform import SAMPLE_RATE
from ..base import Supervised, guarded
from ..wiring import Wiring
from . import usrp_tags as tags
from .bursts import BurstReader
from .drivers.chain import checked_channels

_COMMAND = pmt.intern("command")
_RETRY_SECONDS = 0.2

log = logging.getLogger(__name__)


class _AirBlock(Supervised, gr.sync_block):
    """With `channels` of None it transmits. With none listed, it receives on all its node's antennas."""

    def __init__(
        self, air: SharedAir | str | int, node: str, sample_rate: float, channels: Sequence[int] | None
    ) -> None:
        check_range("sample_rate", sample_rate, 1)
        self._air = air if isinstance(air, SharedAir) else RemoteAir(str(air))
        self._address, self._is_lost = str(air), False
        self._node, self._rate = radio_named(node, self._air.radios()), sample_rate
        self._name, antennas = self._air.radios().names[self._node], self._air.radios().antennas[self._node]
        self._channels = [] if channels is None else checked_channels(channels or range(antennas))
        if max(self._channels, default=0) >= antennas:
            raise InputError(
                f"channels: {','.join(map(str, self._channels))} is not allowed, since {self._name} has {antennas} "
                f"on this air, counted from 0; for more, give the air --set {antennas_key(self._name)}=N"
            )
        gr.sync_block.__init__(
            self, type(self).__name__, [np.complex64] * (channels is None), [np.complex64] * len(self._channels)
        )
        self.message_port_register_in(_COMMAND)
        self.set_msg_handler(_COMMAND, self.ignore_command)

    def _reconnect(self) -> bool:
        """Tries to reach the air that has been started in the place of one that has stopped."""
        try:
            air = RemoteAir(self._address)
        except (InputError, ConnectionError):
            return False
        if air.radios() != self._air.radios():
            raise InputError(
                "the simulated air has started again with other nodes, antennas or rates; restart this node"
            )
        self._air, self._is_lost = air, False
        return True

    def ignore_command(self, command: Any) -> None:
        log.warning("The command %.60s has no effect, since the simulated air has no radio to set.", command)


class AirSource(_AirBlock):
    """Acts as a node's antennas on the simulated air: it gives complex samples, with the tags of a USRP source.

    Args:
        air: What `simulated_air` gave, or the address of a `marc air` process.
        node: Whose radio it is, such as "source1", "relay", "relay2" or "destination".
        sample_rate: In samples a second, for its time tags.
        frequency: In Hz, for its `rx_freq` tag.
        channels: The antennas, counted from 0, for which it has an output. By default all that the node has.

    >>> air, graph, sink = marc.simulated_air(marc.load_scenario(), speed=0), gr.top_block(), blocks.vector_sink_c()
    >>> graph.connect(marc.AirSource(air, "destination"), blocks.head(8, 1000), sink)
    >>> graph.run()
    >>> sorted(str(tag.key) for tag in sink.tags())
    ['rx_freq', 'rx_rate', 'rx_time']
    """

    @typed
    def __init__(
        self,
        air: SharedAir | str | int,
        node: str,
        sample_rate: float = SAMPLE_RATE,
        frequency: float = 1.25e9,
        channels: Sequence[int] = (),
    ) -> None:
        super().__init__(air, node, sample_rate, channels)
        self._frequency = frequency
        self._waiting: Samples = np.empty(0, np.complex64)
        self._time = 0  # of the first of them
        self._is_on = self._needs_tags = False
        self.ask_again_soon()

    def begin(self, wiring: Wiring, resumed: bool) -> None:
        self._switch_on(resumed)
        if not resumed:
            self._waiting = self._waiting[:0]

    def _switch_on(self, resumed: bool) -> None:
        self._is_on = self._air.switch_on(self._node, resume=resumed)
        if not self._is_on:
            raise InputError(f"{self._name} is already on this air; stop the other one first")
        self._needs_tags = True

    def _receive(self) -> TimedBurst | None:
        """Gives the next samples, or None while the air is gone."""
        try:
            if self._is_lost:
                sleep(_RETRY_SECONDS)
                if not self._reconnect():
                    return None
                self._switch_on(resumed=False)
                self.add_item_tag(0, self.nitems_written(0), tags.RX_RESTART, pmt.PMT_T)
                log.warning("%s is back on the simulated air.", self._name)
            return self._air.receive(self._node)
        except ConnectionError:
            self._is_lost = True
            log.warning("The simulated air has stopped; %s waits for it to start again.", self._name)
            return None

    def end(self, finished: bool) -> None:
        if self._is_on:
            self._is_on = False
            self._air.switch_off(self._node)

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        if not len(self._waiting):
            if (received := self._receive()) is None or not len(received.samples):
                return 0
            time, self._waiting, _ = received
            self._needs_tags |= time != self._time
            self._time = time
        if self._needs_tags:
            self._needs_tags = False
            values = (
                tags.time_tag(self._time, self._rate),
                pmt.from_double(self._rate),
                pmt.from_double(self._frequency),
            )
            for key, value in zip((tags.RX_TIME, tags.RX_RATE, tags.RX_FREQ), values, strict=True):
                self.add_item_tag(0, self.nitems_written(0), key, value)
        count = min(len(self._waiting), len(output_items[0]))
        samples, self._waiting = self._waiting[:count].reshape(count, -1), self._waiting[count:]
        for items, channel in zip(output_items, self._channels, strict=True):
            items[:count] = samples[:, channel]
        self._time += count
        return count


class AirSink(_AirBlock):
    """Sends a node's bursts. Like the USRP sink with a length tag, it drops samples between them, and late bursts.

    Args:
        air: What `simulated_air` gave, or the address of a `marc air` process.
        node: Whose radio it is, such as "source1", "relay", "relay2" or "destination".
        sample_rate: In samples a second, for its time tags.

    >>> scenario, graph = marc.load_scenario(), gr.top_block()
    >>> graph.connect(marc.RadioSource(scenario, 1), marc.AirSink(marc.simulated_air(scenario), "source1"))
    """

    @typed
    def __init__(self, air: SharedAir | str | int, node: str, sample_rate: float = SAMPLE_RATE) -> None:
        super().__init__(air, node, sample_rate, None)
        self.message_port_register_out(tags.ASYNC_MSGS)
        self._reader = BurstReader(sample_rate)

    def begin(self, wiring: Wiring, resumed: bool) -> None:
        self._reader = BurstReader(self._rate)

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        count, burst = self._reader.read(self, input_items[0])
        if burst is not None and (is_in_time := self._transmit(burst)) is not None:
            event = "burst_ack" if is_in_time else "time_error"
            self.message_port_pub(tags.ASYNC_MSGS, tags.async_message(event, burst.time, self._rate))
        return count

    def _transmit(self, burst: TimedBurst) -> bool | None:
        """Tells whether the air has taken a burst, or gives None while it is gone. The node's Air Source says so."""
        for _ in range(2):  # only a burst finds out that the air has restarted
            with contextlib.suppress(ConnectionError):
                return self._air.transmit(self._node, burst)
            if not self._reconnect():
                break
        return None
