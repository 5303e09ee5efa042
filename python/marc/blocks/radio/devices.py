"""Real radios. Constructing one searches the network for it, so only an explicit request may come here."""

import math
import time
from dataclasses import dataclass
from typing import Any

from ...errors import InputError
from .usrp_tags import LENGTH_TAG


@dataclass(frozen=True)
class Tuning:
    frequency: float
    sample_rate: float
    lo_offset: float
    gain: float
    tx_gain: float


def open_usrp(arguments: str, tuning: Tuning, clock: str, transmits: bool) -> tuple[Any, Any]:
    """The source block, and the sink block if it `transmits`. `clock` is internal, external or gpsdo."""
    from gnuradio import uhd

    try:
        streaming = uhd.stream_args(cpu_format="fc32", channels=[0])
        source = uhd.usrp_source(arguments, streaming)
        sink = uhd.usrp_sink(arguments, streaming, LENGTH_TAG) if transmits else None
        for block, gain in (source, tuning.gain), (sink, tuning.tx_gain):
            if block is not None:
                block.set_samp_rate(tuning.sample_rate)
                block.set_center_freq(uhd.tune_request(tuning.frequency, tuning.lo_offset), 0)
                block.set_gain(gain, 0)
        if clock != "internal":
            _share_clock(uhd, source, clock)
    except RuntimeError as error:
        raise InputError(f"--usrp {arguments}: {' '.join(str(error).split())}") from None
    return source, sink


def _share_clock(uhd: Any, usrp: Any, clock: str) -> None:
    """Sets device time, at a PPS edge, to a second on which all nodes agree."""
    usrp.set_clock_source(clock, 0)
    usrp.set_time_source(clock, 0)
    last, deadline = usrp.get_time_last_pps().get_real_secs(), time.monotonic() + 3
    while usrp.get_time_last_pps().get_real_secs() == last:
        if time.monotonic() > deadline:
            raise InputError(f"--clock {clock}: no PPS edge came; check the cable or the GPS lock")
        time.sleep(0.02)
    time.sleep(0.2)
    second = usrp.get_mboard_sensor("gps_time", 0).to_int() if clock == "gpsdo" else int(time.time())
    usrp.set_time_next_pps(uhd.time_spec(float(second + 1)))
    time.sleep(1.2)


def open_soapy(arguments: str, tuning: Tuning) -> list[Any]:
    """A receiver, tuned aside by the LO offset, and a block that shifts the signal back."""
    from gnuradio import blocks, soapy

    try:
        source = soapy.source(arguments, "fc32", 1, "", "", [""], [""])
        source.set_sample_rate(0, tuning.sample_rate)
        source.set_frequency(0, tuning.frequency + tuning.lo_offset)
        source.set_gain(0, tuning.gain)
    except (RuntimeError, ValueError) as error:
        raise InputError(f"--soapy {arguments}: {' '.join(str(error).split())}") from None
    return [source, blocks.rotator_cc(2 * math.pi * tuning.lo_offset / tuning.sample_rate)]
