"""A radio's receiver or transmitter, whichever driver it has."""

import logging
import math
import numbers
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from ....config.typed_text import with_prefix
from ....errors import InputError

DRIVER_ERRORS = RuntimeError, ValueError, KeyError, IndexError
_RATE_TOLERANCE = 2e-5  # as a share; the receiver follows sample clocks that differ by more
_FREQUENCY_TOLERANCE = 1e-6  # likewise
_GAIN_TOLERANCE_DB = 0.5
_LARGEST_GAIN_STEP_DB = 8
_MOST_OVERSAMPLING = 64

log = logging.getLogger(__name__)
in_samples = partial(with_prefix, unit="S/s")
in_db = "{:g} dB".format


class Span(NamedTuple):
    least: float
    most: float


def checked_channels(channels: Sequence[int]) -> list[int]:
    are_numbers = all(isinstance(own, numbers.Integral) and int(own) >= 0 for own in list[object](channels))
    if not (are_numbers and 0 < len(set(channels)) == len(channels)):
        raise InputError(f"channels: {channels!r:.60} is not allowed; allowed: a list of different numbers from 0")
    return list(map(int, channels))


def in_words(spans: Sequence[Span], show: Callable[[float], str]) -> str:
    return ", ".join(show(least) if least == most else f"{show(least)} to {show(most)}" for least, most in spans)


def is_same_rate(found: float, wanted: float) -> bool:
    return abs(found / wanted - 1) <= _RATE_TOLERANCE


def _nearest_above(spans: Sequence[Span], value: float) -> float:
    """Gives the least that is allowed from this value on, or else the most that is allowed at all."""
    return min((max(least, value) for least, most in spans if most >= value), default=max(own.most for own in spans))


class RfChain(ABC):
    """It is one channel of a radio's receiver or transmitter.

    Drivers clip silently, so `set_...` asks first and reads back after.
    """

    changes_its_clock = False  # to reach a rate beyond those that it lists

    def __init__(self, block: Any, name: str, channel: int = 0) -> None:
        self.block, self.name, self.channel = block, name, channel  # the last counts the block's ports

    @abstractmethod
    def model(self) -> str: ...

    @abstractmethod
    def rates(self) -> list[Span]: ...

    @abstractmethod
    def frequencies(self) -> list[Span]: ...

    @abstractmethod
    def gains(self) -> list[Span]: ...

    @abstractmethod
    def gain(self) -> float: ...

    @abstractmethod
    def bandwidths(self) -> list[Span]: ...

    @abstractmethod
    def has_a_clock(self) -> bool:
        """Tells whether the radio counts time."""

    @abstractmethod
    def antennas(self) -> list[str]: ...

    @abstractmethod
    def clocks(self) -> list[str]: ...

    @abstractmethod
    def clock(self) -> str: ...

    @abstractmethod
    def sensors(self) -> list[str]: ...

    @abstractmethod
    def read_sensor(self, name: str) -> object: ...

    # Each of these sets one thing, and returns what the driver then says that it is.

    @abstractmethod
    def _try_rate(self, rate: float) -> float: ...

    @abstractmethod
    def _try_frequency(self, frequency: float, lo_offset: float) -> float: ...

    @abstractmethod
    def _try_bandwidth(self, bandwidth: float) -> float: ...

    @abstractmethod
    def _try_clock(self, source: str) -> str: ...

    @abstractmethod
    def try_gain(self, gain: float) -> float: ...

    @abstractmethod
    def _try_antenna(self, antenna: str) -> str: ...

    def set_rate(self, rate: float, least: float = 0) -> float:
        """Sets this rate, or if the radio lacks it or it is under the `least`, a higher one to resample from."""
        spans, found = self.rates(), 0.0
        may_have_it = _nearest_above(spans, rate) == rate or (self.changes_its_clock and rate > spans[-1].most)
        if may_have_it and rate >= least and is_same_rate(found := self._try_rate(rate), rate):
            return found
        higher = _nearest_above(spans, max(2 * rate, least))
        if _nearest_above(spans, multiple := math.ceil(higher / rate) * rate) == multiple:
            higher = multiple
        if rate < higher <= _MOST_OVERSAMPLING * rate and (found := self._try_rate(higher)) > rate:
            return found
        if not found:
            self._ask("rate", rate, spans, in_samples)
        raise self._refusal(
            "rate", in_samples(rate), f"{in_words(spans, in_samples)}, but it went to {in_samples(found)}"
        )

    def set_bandwidth(self, needed: float) -> float | None:
        """Narrows the analogue filter as far as it goes without cutting into what is `needed`, if it can be set."""
        spans = self.bandwidths()
        if not spans or spans[0].least == spans[-1].most:
            return None
        return self._try_bandwidth(_nearest_above(spans, needed))

    def check_frequency(self, frequency: float) -> None:
        self._ask("frequency", frequency, self.frequencies(), with_prefix)

    def set_frequency(self, frequency: float, lo_offsets: Sequence[float]) -> float:
        """Tunes the radio after `check_frequency`, and gives the first of the `lo_offsets` with which that works."""
        for lo_offset in lo_offsets:
            if abs((found := self._try_frequency(frequency, lo_offset)) / frequency - 1) < _FREQUENCY_TOLERANCE:
                return lo_offset
        asked = with_prefix(frequency) + f" with an LO offset of {with_prefix(lo_offset)}" * bool(lo_offset)
        allowed = f"{in_words(self.frequencies(), with_prefix)}, but it went to {with_prefix(found)}"
        raise self._refusal("frequency", asked, allowed)

    def set_gain(self, gain: float) -> float:
        self._ask("gain", gain, self.gains(), in_db)
        if abs((found := self.try_gain(gain)) - gain) > _LARGEST_GAIN_STEP_DB:
            raise self._refusal("gain", in_db(gain), f"{in_words(self.gains(), in_db)}, but it went to {in_db(found)}")
        if abs(found - gain) > _GAIN_TOLERANCE_DB:
            log.warning("The %s's gain is %g dB, which is its nearest to %g.", self.name, found, gain)
        return found

    def set_antenna(self, antenna: str) -> None:
        self._choose("antenna", antenna, self.antennas(), self._try_antenna)

    def set_clock(self, source: str) -> None:
        self._choose("clock", source, self.clocks(), self._try_clock)

    def _ask(self, setting: str, value: float, spans: list[Span], show: Callable[[float], str]) -> None:
        def is_allowed(number: float) -> bool:
            return any(least <= number <= most for least, most in spans)

        if not is_allowed(value):
            meant = [value * scale for scale in (1e6, 1e9, 1e3) if show is not in_db and is_allowed(value * scale)]
            hint = f". Did you mean {show(meant[0])}?" if meant else ""
            raise self._refusal(setting, show(value), in_words(spans, show) + hint)

    def _choose(self, setting: str, wanted: str, choices: list[str], attempt: Callable[[str], str]) -> None:
        choice = next((choice for choice in choices if choice.lower() == wanted.strip().lower()), None)
        if choice is None:
            raise self._refusal(setting, wanted, ", ".join(choices) or "no choice")
        if (found := attempt(choice)) != choice:
            raise self._refusal(setting, wanted, f"{', '.join(choices)}, but it stays on {found}")

    def _refusal(self, setting: str, asked: str, allowed: str) -> InputError:
        return InputError(f"{setting}: {asked} is not allowed; this radio's {self.name} has {allowed}")
