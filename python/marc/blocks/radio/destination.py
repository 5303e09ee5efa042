"""The destination as a block that only receives."""

from pathlib import Path

import numpy as np
from gnuradio.gr.gateway import py_io_signature

from ...arguments import check_range, typed
from ...arrays import Array
from ...radio.formats.air_format import air_format, profile_format, with_antennas
from ...radio.formats.profiles import PROFILES
from ...radio.front_end.tuner import Band, check_rate
from ...radio.mac.monitor import Monitor
from ...radio.mac.node import Node
from ...radio.mac.timed import DEFAULT_DELAY
from ...radio.mac.warm_up import warm_up
from ...radio.recordings.recording import MOST_ANTENNAS
from ...radio.transport.duplex import Duplex
from ...radio.transport.files.incoming import Delivery
from ...radio.transport.keys import read_key
from ...radio.transport.receive_queue import ReceiveQueue
from ...radio.waveforms.waveform import SAMPLE_RATE, SAMPLES_PER_SYMBOL
from ...schemes.scenario import Scenario
from ..base import guarded
from .adapter import NodeBlock
from .devices.device import MOST_PPM
from .instruments import Instruments
from .outlet import Outlet

_CALLED_PRODUCE = -2
_MOST_TUNED_SAMPLES = 8192  # in a call, so that one that decodes has at most one burst to demodulate


class RadioDestination(NodeBlock):
    """Acts as the destination on the air: it decodes the sources from its antennas' complex samples.

    It never transmits. Where a network needs a beacon, a `RadioNode` has to be the destination, and this block can
    listen beside it.

    Its six optional outputs feed displays: the symbols of source 1, source 2 and the relay; the relay's Pe; and
    the running frame error rate with and without the relay. Datagrams leave the port `pdus`, with their sender's
    number as `source` in the metadata.

    Args:
        scenario: All nodes need the same frames. With None, it follows whichever air profile comes.
        out: A folder for the files that arrive.
        udp: "PORT" or "HOST:PORT", where source 1's datagrams go. Source 2's go to the next port.
        sample_rate: Of its input, in samples a second. Without `symbol_rate`, the same as the senders'.
        report_seconds: Between printed reports of its counts; 0 for none.
        symbol_rate: A quarter of the senders' sample rate. With it, the input may have any rate that holds the signal.
        offset: In Hz: where in the input's band the signal is expected.
        ppm: By how much the radio's sample clock is known to run fast.
        search: Whether to seek the signal all over that band while none comes where it is expected.
        log: A new CSV file, for a row on each source in each cycle.
        record: A new SigMF recording, for the antennas' samples.
        antennas: Its number of inputs, if not the scenario's `antennas`.
        key: A file of `marc key`. With it, the block takes only what was encrypted with that key.
        delay: In cycles: for how long it waits for the relay's answer, until a relay has been heard to say its own.

    >>> scenario, graph = marc.load_scenario(), gr.top_block()
    >>> air = marc.simulated_air(scenario)
    >>> graph.connect(marc.AirSource(air, "destination"), marc.RadioDestination(scenario, out="received"))
    """

    outlet: Outlet

    @typed
    def __init__(
        self,
        scenario: Scenario | None,
        out: str | Path = "",
        udp: str | int = "",
        sample_rate: float = SAMPLE_RATE,
        report_seconds: float = 0,
        symbol_rate: float | None = None,
        offset: float = 0,
        ppm: float = 0,
        search: bool = True,
        log: str | Path = "",
        record: str | Path = "",
        antennas: int | None = None,
        key: str | Path = "",
        delay: int = DEFAULT_DELAY,
    ) -> None:
        check_range("sample_rate", sample_rate, 1)
        check_range("offset", offset, -sample_rate / 2, sample_rate / 2)
        check_range("ppm", ppm, -MOST_PPM, MOST_PPM)
        symbol_rate, speed = sample_rate / SAMPLES_PER_SYMBOL if symbol_rate is None else symbol_rate, 1 + ppm / 1e6
        check_range("antennas", 1 if antennas is None else antennas, 1, MOST_ANTENNAS)
        scenario = with_antennas(scenario, "destination", antennas) if scenario and antennas else scenario
        formats = [air_format(scenario)] if scenario else [profile_format(profile) for profile in PROFILES]
        check_rate(sample_rate * speed, symbol_rate, formats[0].kind)
        band = Band(sample_rate * speed, symbol_rate, offset * speed, None if search else 0)
        outlet = Outlet(formats[0], out, udp, read_key(Path(key)) if key else None)
        antennas = antennas or formats[0].antennas[-1]
        self._monitors = {phy: Monitor(phy) for phy in formats}
        for phy in formats:
            warm_up(phy, None, antennas, displays=True)
        out_sig = py_io_signature(0, 6, [np.complex64] * 3 + [np.float32] * 3)
        node = Node(
            formats[0] if scenario else None,
            deliver=outlet.deliver,
            delay=delay,
            band=band,
            traffic=Duplex(formats[0].settings, {}, outlet.queue),
        )
        tuning = {"symbol_rate": symbol_rate, "centre": band.centre, "offset": band.offset}
        keys = formats[0].settings.as_dict() if scenario else None
        instruments = Instruments("destination", node, band.sample_rate, log, record, scenario=keys, **tuning)
        super().__init__("destination", node, out_sig, sample_rate, report_seconds, instruments, antennas, None, outlet)
        if formats[0].has_beacon:
            self.health.if_deaf = "this node only listens; its network is silent until a node sends the beacon"
        self._most_samples = round(_MOST_TUNED_SAMPLES * band.step)

    @property
    def inbox(self) -> ReceiveQueue:
        return self.outlet.queue

    @property
    def deliveries(self) -> list[list[Delivery]]:
        """It lists what became of each source's files, and is complete once the flowgraph has stopped."""
        return self.outlet.deliveries

    @guarded
    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        self.outlet.is_measured = self.always_measures or bool(output_items) or self.is_displayed
        self.listen(input_items, self._most_samples)
        if (measured := self.outlet.work()) and output_items:
            shown = self._monitors[measured.phy].displays(*measured[1:])
            for port, (items, values) in enumerate(zip(output_items, shown, strict=False)):
                items[: len(values)] = values[: len(items)]  # a slow display loses the rest
                self.produce(port, min(len(values), len(items)))
        return _CALLED_PRODUCE if output_items else 0
