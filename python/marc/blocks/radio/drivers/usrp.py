"""gr-uhd's blocks."""

import time
from collections.abc import Sequence
from typing import Any

from ....errors import InputError
from ..usrp_tags import LENGTH_TAG
from .chain import DRIVER_ERRORS, RfChain, Span

_SECONDS_FOR_A_PPS_EDGE = 3


class UsrpChain(RfChain):
    changes_its_clock = True

    @staticmethod
    def open(address: str, channels: Sequence[int], *, transmits: bool) -> list[RfChain]:
        """Opens these channels of a USRP's receiver or transmitter. Both blocks of one address share their device."""
        from gnuradio import uhd

        streaming = uhd.stream_args(cpu_format="fc32", channels=list(channels))
        block = uhd.usrp_sink(address, streaming, LENGTH_TAG) if transmits else uhd.usrp_source(address, streaming)
        return [UsrpChain(block, "transmitter" if transmits else "receiver", port) for port in range(len(channels))]

    def model(self) -> str:
        try:
            about = self.block.get_usrp_info(0)
        except RuntimeError:  # it has no serial number
            return "a device that UHD can drive"
        return " ".join(filter(None, map(about.get, ("mboard_id", "mboard_serial"))))

    def rates(self) -> list[Span]:
        return _spans(self.block.get_samp_rates())

    def frequencies(self) -> list[Span]:
        return _spans(self.block.get_freq_range(self.channel))

    def gains(self) -> list[Span]:
        return _spans(self.block.get_gain_range(self.channel))

    def gain(self) -> float:
        return float(self.block.get_gain(self.channel))

    def bandwidths(self) -> list[Span]:
        try:
            return _spans(self.block.get_bandwidth_range(self.channel))
        except DRIVER_ERRORS:  # a daughterboard with no filter has no range
            return []

    def has_a_clock(self) -> bool:
        """Watches the radio's time, since UHD opens radios that have none, and gives each burst's time to no one."""
        before = self.block.get_time_now().get_real_secs()
        time.sleep(0.01)
        return bool(self.block.get_time_now().get_real_secs() != before)

    def antennas(self) -> list[str]:
        return list(self.block.get_antennas(self.channel))

    def clocks(self) -> list[str]:
        return list(self.block.get_clock_sources(0))

    def clock(self) -> str:
        return str(self.block.get_clock_source(0))

    def sensors(self) -> list[str]:
        return list(self.block.get_mboard_sensor_names(0))

    def read_sensor(self, name: str) -> object:
        """Reads a sensor as a flag or a number, by its name. Python is not told its type, and cannot read text."""
        value = self.block.get_mboard_sensor(name, 0)
        return value.to_bool() if name.endswith("_locked") else value.to_real()

    def share_time(self, source: str) -> None:
        """Sets device time, at a PPS edge, to a second on which all nodes agree."""
        from gnuradio import uhd

        self._wait_for_pps(source)
        time.sleep(0.2)  # a GPS receiver says the time some while after the edge
        second = 1 + (self.block.get_mboard_sensor("gps_time", 0).to_int() if source == "gpsdo" else int(time.time()))
        self.block.set_time_next_pps(uhd.time_spec(float(second)))
        time.sleep(1.2)
        if not 0 <= (found := self.block.get_time_last_pps().get_real_secs()) - second + 0.01 < 3:
            raise InputError(f"clock: {source} did not set the radio's time, which is {found:.0f} s and not {second}")

    def set_time_source(self, source: str) -> None:
        def attempt(choice: str) -> str:
            try:
                self.block.set_time_source(choice, 0)
            except RuntimeError as error:
                raise InputError(
                    f"clock: {source} cannot give this radio both 10 MHz and PPS ({error}). A B200mini has one input "
                    "for them; use --timing follow"
                ) from None
            return str(self.block.get_time_source(0))

        self._choose("time source", source, list(self.block.get_time_sources(0)), attempt)

    def _wait_for_pps(self, source: str) -> None:
        last, deadline = self.block.get_time_last_pps().get_real_secs(), time.monotonic() + _SECONDS_FOR_A_PPS_EDGE
        while self.block.get_time_last_pps().get_real_secs() == last:
            if time.monotonic() > deadline:
                raise InputError(f"clock: no PPS edge came from {source}; check the cable or the GPS lock")
            time.sleep(0.02)

    def _try_rate(self, rate: float) -> float:
        self.block.set_samp_rate(rate)
        return float(self.block.get_samp_rate())

    def _try_frequency(self, frequency: float, lo_offset: float) -> float:
        """Tunes the radio, and gives the frequency that it reports. Its own mixer takes the LO offset out again."""
        from gnuradio import uhd

        request = uhd.tune_request(frequency, lo_offset)
        request.dsp_freq = self.block.set_center_freq(request, self.channel).target_dsp_freq
        request.dsp_freq_policy = request.POLICY_MANUAL  # only then does UHD hold it to the mixer's range
        self.block.set_center_freq(request, self.channel)
        return float(self.block.get_center_freq(self.channel))

    def _try_clock(self, source: str) -> str:
        self.block.set_clock_source(source, 0)
        return self.clock()

    def try_gain(self, gain: float) -> float:
        self.block.set_gain(gain, self.channel)
        return self.gain()

    def _try_bandwidth(self, bandwidth: float) -> float:
        self.block.set_bandwidth(bandwidth, self.channel)
        return float(self.block.get_bandwidth(self.channel))

    def _try_antenna(self, antenna: str) -> str:
        self.block.set_antenna(antenna, self.channel)
        return str(self.block.get_antenna(self.channel))


def _spans(ranges: Any) -> list[Span]:
    """Turns UHD's ranges into one span, as Python sees only the ends. A value in a gap shows when read back."""
    return [Span(ranges.start(), ranges.stop())]
