"""A radio, opened and set for a node."""

import contextlib
import logging
import sys
from collections.abc import Iterator, Sequence
from typing import Any, Literal

from ....arguments import check_range, typed
from ....config.typed_text import parse_hertz, with_prefix
from ....errors import InputError
from ....radio.front_end.tuner import Band, check_rate, largest_offset
from ....radio.mac.timed import Timing
from ....radio.waveforms.kinds import WAVEFORMS
from ....radio.waveforms.waveform import SAMPLE_RATE, SAMPLES_PER_SYMBOL, Waveform
from ....schemes.scenario import WaveformName
from ..drivers import traits
from ..drivers.chain import DRIVER_ERRORS, RfChain, checked_channels, in_db, in_samples, is_same_rate
from ..drivers.clock import wait_for_lock
from ..drivers.soapy import SoapyChain
from ..drivers.traits import Driver
from ..drivers.usrp import UsrpChain
from .receiving import TunedSource
from .sending import CombiningBlock, SharedSink, StreamBlock

Clock = Literal["internal", "external", "gpsdo"]
MOST_PPM = 1000
KEEPS_NO_TIME = "this radio keeps no time, so through UHD it would send in the wrong slots"
_BUFFER_SECONDS = 1  # for which the host may pause without losing samples
_LARGEST_BUFFER = 1 << 24  # samples

log = logging.getLogger(__name__)


class Device:
    """Opens a USRP or a SoapySDR radio. Each setting is checked against the radio's range, made, and read back.

    Connect its `source` and `sink` to radio nodes. They are GNU Radio's own blocks, unless the radio needs more: one
    that lacks the rate runs faster and is resampled, and one with no timed bursts gets an endless stream. The signal
    comes out of `source` at `offset` Hz, which `RadioDestination` takes.

    Args:
        address: The driver's arguments for this one radio, such as "type=b200,serial=31A4B2C" or "driver=rtlsdr".
        frequency: The carrier, in Hz or as in "915 MHz". You need the right to transmit there.
        sample_rate: In samples a second.
        driver: "usrp" or "soapy". To transmit, the second needs a full-duplex radio that hears itself.
        gain: Of the receiver, in dB.
        tx_gain: Of the transmitter, in dB. With None there is no `sink`.
        antenna: The receiver's, if not the driver's choice.
        tx_antenna: The transmitter's, likewise.
        lo_offset: In Hz, by which the oscillator is tuned aside, to keep its leak out of the signal. None chooses.
        ppm: By how much the radio's oscillator is known to run fast.
        clock: "internal", "external" (10 MHz) or "gpsdo".
        timing: With "shared", device time is set from that clock's PPS.
        lock_seconds: How long to wait for the clock to lock.
        symbol_rate: The senders', if it is not a quarter of `sample_rate`.
        waveform: The scenario's, whose signal has to fit the band beside the `lo_offset`.
        channels: Of the radio, counted from 0. `source` has an output for each.
        tx_channels: For each node that transmits, one of those; `sink` has an input for each. By default the first.

    >>> try:
    ...     marc.Device("", "915 MHz")
    ... except marc.InputError as error:
    ...     print("address" in str(error))
    True
    """

    @typed
    def __init__(
        self,
        address: str,
        frequency: float | str,
        sample_rate: float = SAMPLE_RATE,
        driver: Driver = "usrp",
        gain: float = 30,
        tx_gain: float | None = None,
        antenna: str = "",
        tx_antenna: str = "",
        lo_offset: float | None = None,
        ppm: float = 0,
        clock: Clock = "internal",
        timing: Timing = "follow",
        lock_seconds: float = 20,
        symbol_rate: float | None = None,
        waveform: WaveformName = "single-carrier",
        channels: Sequence[int] = (0,),
        tx_channels: Sequence[int] = (),
    ) -> None:
        if warning := traits.advice_on(driver, address):
            log.warning("%s", warning)
        carrier = _hertz(frequency)
        check_range("sample_rate", sample_rate, 1)
        check_range("ppm", ppm, -MOST_PPM, MOST_PPM)
        check_range("lock_seconds", lock_seconds, 0)
        _check_together(driver, tx_gain, tx_antenna, clock, timing)
        self._speed, self._driver, self.channels = 1 + ppm / 1e6, driver, checked_channels(channels)
        symbol_rate = symbol_rate or sample_rate / SAMPLES_PER_SYMBOL
        self._lo_offsets = _lo_offsets(driver, sample_rate, symbol_rate, WAVEFORMS[waveform], lo_offset)
        of_channels = f"; has this radio the channels {','.join(map(str, channels))}?" * (list(channels) != [0])
        advice = of_channels or f"; `marc doctor --{driver} ARGS` looks for the cause"
        senders = _outputs_for(tx_channels, self.channels, tx_gain is not None)
        self._receivers = open_chains(driver, address, channels, transmits=False, advice=advice)
        self._transmitters = open_chains(driver, address, channels, transmits=True, advice=advice) if senders else []
        self.receiver, self.transmitter = self._receivers[0], next(iter(self._transmitters), None)
        self._gains: dict[str, float] = {}
        with _refusing_for(driver, address, of_channels):
            has_a_clock = self.receiver.has_a_clock()
            if driver == "usrp" and senders and not has_a_clock:
                raise InputError(f"{KEEPS_NO_TIME}; open it with --soapy")
            if clock != "internal":
                self.receiver.set_clock(clock)
                if timing == "shared":
                    self._usrp().set_time_source(clock)
                wait_for_lock(self.receiver, lock_seconds)
            self._radios_rate = self.receiver.set_rate(sample_rate, traits.least_rate(address))
            self.sample_rate = self._radios_rate if is_same_rate(self._radios_rate, sample_rate) else sample_rate
            for chain in self._chains():
                if not is_same_rate(chain.set_rate(self._radios_rate), self._radios_rate):
                    raise InputError(
                        f"rate: this radio's {chain.name} cannot run at {in_samples(self._radios_rate)} too"
                    )
                if port := antenna if chain in self._receivers else tx_antenna:
                    chain.set_antenna(port)
            self.set_frequency(carrier)
            if driver == "soapy":  # its offset stays in the samples, and so has to be one for all, and for good
                self._lo_offsets = [min(self._used_offsets, key=abs)]
                self.set_frequency(carrier)
            self.set_gain(gain)
            self.set_tx_gain(tx_gain)
            if timing == "shared":  # last, since a change of rate may disturb device time
                self._usrp().share_time(clock)
        self.reports_overflows = traits.reports_overflows(driver, address, has_a_clock)
        has_a_reference = clock != "internal" or "clock_source" in traits.arguments_in(address)
        traits.OPENED[self.receiver.block.alias()] = traits.Traits(self.reports_overflows, has_a_reference)
        self._make_blocks(senders)

    def _make_blocks(self, senders: list[int]) -> None:
        """Makes `source` and `sink`, for nodes that send on these of the driver's ports."""
        self.source, self.sink = self.receiver.block, self.transmitter.block if self.transmitter else None
        for chain in self._receivers:
            self.source.set_min_output_buffer(chain.channel, _buffer_for(self._radios_rate))
        self.offset = -self._used_offsets[0] if self._driver == "soapy" else 0.0
        band, count = Band(self._radios_rate, self.sample_rate / SAMPLES_PER_SYMBOL, self.offset), len(self.channels)
        self._untimed = untimed = (
            StreamBlock(senders, self._transmitters, band) if senders and self._driver == "soapy" else None
        )
        if untimed or band.step != 1:
            buffer, self.offset = _buffer_for(self.sample_rate), 0.0
            self.source = TunedSource(self.source, count, band, buffer, lambda: untimed.stream if untimed else None)
        if senders and (untimed or band.step != 1 or max(count, len(senders)) > 1):
            self.sink = SharedSink(untimed or CombiningBlock(senders, count, band), self.sink, count)

    @classmethod
    def or_exit(cls, *arguments: Any, **keywords: Any) -> "Device":
        """Opens a radio for a program from GRC. A refusal is one line and exit status 2, as from `marc node`."""
        try:
            device = cls(*arguments, **keywords)
        except InputError as error:
            print(f"gr-marc: {error}", file=sys.stderr)
            raise SystemExit(2) from None
        print(f"gr-marc: {device}", file=sys.stderr)
        return device

    @property
    def has_had_its_time(self) -> bool:
        """It tells whether the radio has been able to time a burst, for which some must first hear themselves."""
        return self._untimed is None or bool(self._untimed.stream and self._untimed.stream.has_been_sure)

    def __str__(self) -> str:
        gains = ", ".join(f"{name}'s gain {in_db(gain)}" for name, gain in self._gains.items())
        own_rate = f", resampled from {in_samples(self._radios_rate)}" * (self._radios_rate != self.sample_rate)
        width = f"; analogue filter {with_prefix(self.bandwidth)}" if self.bandwidth else ""
        rate = in_samples(self.sample_rate) + own_rate
        return f"The radio is at {with_prefix(self.frequency)} and {rate}; {gains}{width}."

    @typed
    def set_frequency(self, frequency: float | str) -> None:
        carrier = _hertz(frequency)
        for chain in self._chains():
            chain.check_frequency(carrier)
        self._used_offsets = [chain.set_frequency(carrier / self._speed, self._lo_offsets) for chain in self._chains()]
        # Its filter is centred on the oscillator. Left wide, it lets a distant carrier saturate the converter.
        needed = (self.sample_rate + 2 * abs(own) * (self._driver == "usrp") for own in self._used_offsets)
        self.frequency, (self.bandwidth, *_) = carrier, map(RfChain.set_bandwidth, self._chains(), needed)

    @typed
    def set_gain(self, gain: float) -> None:
        for chain in self._receivers:
            self._gains[chain.name] = chain.set_gain(gain)

    @typed
    def set_tx_gain(self, tx_gain: float | None) -> None:
        if (tx_gain is None) != (self.transmitter is None):
            raise InputError("tx_gain: whether a radio transmits is decided when it is opened")
        for chain in self._transmitters:
            self._gains[chain.name] = chain.set_gain(tx_gain or 0)

    def _chains(self) -> list[RfChain]:
        return self._receivers + self._transmitters

    def _usrp(self) -> UsrpChain:
        assert isinstance(self.receiver, UsrpChain)
        return self.receiver


def open_chains(
    driver: Driver, address: str, channels: Sequence[int], *, transmits: bool, advice: str = ""
) -> list[RfChain]:
    """Opens some channels of a radio's receiver or its transmitter. Nothing is set yet."""
    traits.arguments_in(address)
    if transmits:
        traits.check_duplex(address)
    with _refusing_for(driver, address, "; can this radio transmit?" if transmits else advice):
        return (SoapyChain if driver == "soapy" else UsrpChain).open(address, channels, transmits=transmits)


def _outputs_for(tx_channels: Sequence[int], channels: list[int], transmits: bool) -> list[int]:
    """Gives, for each node that transmits, the place of its channel among the radio's open `channels`."""
    if tx_channels and not transmits:
        raise InputError("tx_channels is for a radio that transmits, and so has a tx_gain")
    if not all(own in channels for own in tx_channels):
        raise InputError(f"tx_channels: {tx_channels!r:.60} is not allowed; allowed: a list of the channels {channels}")
    return [channels.index(own) for own in tx_channels] or [0] * transmits


def _buffer_for(rate: float) -> int:
    return min(int(_BUFFER_SECONDS * rate), _LARGEST_BUFFER)


@contextlib.contextmanager
def _refusing_for(driver: Driver, address: str, advice: str = "") -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*DRIVER_ERRORS, ImportError) as error:
        raise InputError(f"--{driver} {address}: {' '.join(str(error).split())}{advice}") from None


def _hertz(frequency: float | str) -> float:
    if frequency == "":
        raise InputError("the radio's frequency is needed, such as 915M; to transmit, you need the right to use it")
    try:
        hertz = parse_hertz(str(frequency))
    except InputError as error:
        raise InputError(f"frequency: {frequency}: {error}") from None
    check_range("frequency", hertz, 1)
    return hertz


def _check_together(driver: Driver, tx_gain: float | None, tx_antenna: str, clock: Clock, timing: Timing) -> None:
    if driver == "soapy" and timing == "shared":
        raise InputError("driver: soapy cannot share a time with other radios; allowed: timing: follow")
    if tx_antenna and tx_gain is None:
        raise InputError("tx_antenna is for a radio that transmits, and so has a tx_gain")
    if timing == "shared" and clock == "internal":
        raise InputError("timing: shared needs a clock that the radios share; allowed: external, gpsdo")


def _lo_offsets(
    driver: Driver, sample_rate: float, symbol_rate: float, kind: type[Waveform], given: float | None
) -> list[float]:
    """Lists the LO offsets to try, in order. A Soapy radio's must leave the signal and the leak inside its band."""
    check_rate(sample_rate, symbol_rate, kind)
    room = largest_offset(sample_rate, symbol_rate, kind)
    if given is None:
        usual = sample_rate if driver == "usrp" else symbol_rate * (kind.uses_dc and symbol_rate <= room)
        return [usual, -usual, 0]
    if driver == "soapy":
        check_range("lo_offset", given, -sample_rate / 2, sample_rate / 2)
        if abs(given) > room:
            log.warning("An LO offset of more than %s cuts off the signal's edge.", with_prefix(room))
    return [given]
