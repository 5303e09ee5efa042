"""gr-soapy's blocks."""

from collections.abc import Iterable, Sequence
from typing import Any

from ....errors import InputError
from .chain import RfChain, Span


class SoapyChain(RfChain):
    @staticmethod
    def open(address: str, channels: Sequence[int], *, transmits: bool) -> list[RfChain]:
        from gnuradio import soapy

        if list(channels) != list(range(count := len(channels))):
            raise InputError("channels: GNU Radio opens a SoapySDR radio's only in order from 0; allowed: 0, or 0,1...")
        block = (soapy.sink if transmits else soapy.source)(address, "fc32", count, "", "", [""] * count, [""] * count)
        return [SoapyChain(block, "transmitter" if transmits else "receiver", port) for port in range(count)]

    def model(self) -> str:
        """Gives a general name for the radio, since gr-soapy does not tell Python its model."""
        return "a SoapySDR device"

    def rates(self) -> list[Span]:
        return _spans(self.block.get_sample_rate_range(self.channel))

    def frequencies(self) -> list[Span]:
        return _spans(self.block.get_frequency_range(self.channel))

    def gains(self) -> list[Span]:
        return _spans([self.block.get_gain_range(self.channel)])

    def gain(self) -> float:
        return float(self.block.get_gain(self.channel))

    def bandwidths(self) -> list[Span]:
        return _spans(self.block.get_bandwidth_range(self.channel))

    def has_a_clock(self) -> bool:
        return bool(self.block.has_hardware_time(""))

    def antennas(self) -> list[str]:
        return list(self.block.list_antennas(self.channel))

    def clocks(self) -> list[str]:
        return list(self.block.list_clock_sources())

    def clock(self) -> str:
        return str(self.block.get_clock_source())

    def sensors(self) -> list[str]:
        return list(self.block.list_sensors())

    def read_sensor(self, name: str) -> object:
        value = self.block.read_sensor(name)
        return str(value).lower() in ("true", "1") if name.endswith("_locked") else value

    def _try_rate(self, rate: float) -> float:
        self.block.set_sample_rate(self.channel, rate)
        return float(self.block.get_sample_rate(self.channel))

    def _try_frequency(self, frequency: float, lo_offset: float) -> float:
        """Tunes the radio `lo_offset` aside, and gives the carrier reached. The offset stays in the samples."""
        self.block.set_frequency(self.channel, frequency + lo_offset)
        return float(self.block.get_frequency(self.channel)) - lo_offset

    def _try_clock(self, source: str) -> str:
        self.block.set_clock_source(source)
        return self.clock()

    def try_gain(self, gain: float) -> float:
        if self.block.has_gain_mode(self.channel):
            self.block.set_gain_mode(self.channel, False)  # with automatic gain, the driver would ignore this one
        self.block.set_gain(self.channel, gain)
        return self.gain()

    def _try_bandwidth(self, bandwidth: float) -> float:
        self.block.set_bandwidth(self.channel, bandwidth)
        return float(self.block.get_bandwidth(self.channel))

    def _try_antenna(self, antenna: str) -> str:
        self.block.set_antenna(self.channel, antenna)
        return str(self.block.get_antenna(self.channel))


def _spans(ranges: Iterable[Any]) -> list[Span]:
    return [Span(each.minimum(), each.maximum()) for each in ranges]
