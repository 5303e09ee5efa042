"""What a relay makes of the frames that it received, and what it reports about them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..arrays import Bits, Flags, Reals
from ..checking import checked
from ..config.registry import Pluggable, culprit
from ..errors import InputError


@dataclass(frozen=True)
class Decision:
    """The relay's decisions on one source's frames."""

    bits: Bits  # (bits, frames): those that the scheme network-encodes, be they information or code bits
    error_probability: Reals  # (frames,): the share of them that is expected to be wrong; see the key `relay_error`
    _check: Callable[[], Flags]

    @property
    def passes_crc(self) -> Flags:
        """(frames,). It needs `crc_bits`, and decisions that come from decoding."""
        return self._check()


class SourceAtRelay(ABC):
    """One source's frames as the relay received them. The scheme provides it, and it does no work until asked."""

    @property
    @abstractmethod
    def snr(self) -> Reals:
        """(frames,): Es/N0 as a ratio, as far as the relay knows it, and as the mean over a frame's fades."""

    @abstractmethod
    def decode(self) -> Decision:
        """Decisions after channel decoding."""

    @abstractmethod
    def demodulate(self) -> Decision:
        """Decisions on each code bit by itself."""


class RelayReport(NamedTuple):
    """What a relay says about the frames that it forwards: how reliable they are, and which sources they include.

    Args:
        error_probability: (sources, frames), from 0 to 1: the share of each source's bits that may be wrong. It
            reaches the destination as the scheme's keys say, which with `header_bits: 0` is not at all.
        included: (sources, frames) flags; None for all. A source that is left out counts as zeros. These always
            reach the destination. On the air a burst has one flag for all its frames, so one frame that leaves a
            source out does so for the burst.

    >>> errors = np.array([[0.0, 0.2], [0.001, 0.0]])
    >>> marc.RelayReport(errors, included=errors < 0.01).included.tolist()
    [[True, False], [True, True]]
    """

    error_probability: Reals
    included: Flags | None = None


class RelayStrategy(Pluggable):
    """What a relay forwards. Register a subclass to use it as the key `relay` of `jncd`, `compound` and `galois`.

    The strategy decides on each source's bits; the scheme network-encodes them, and sends them with the report. A
    strategy keeps no state, and no frame affects another. `examples/threshold_relay.py` is a whole one.

    Args:
        settings: The `Scenario`, which is kept as `self.settings`.

    Attributes:
        selects: Whether it ever leaves a source out. If not, no flags have to reach the destination.

    >>> @marc.register("strong-links")
    ... class StrongLinks(marc.RelayStrategy):
    ...     def forward(self, sources):
    ...         decisions = [source.decode() for source in sources]
    ...         errors = [decision.error_probability for decision in decisions]
    ...         included = [source.snr > 10 for source in sources]
    ...         return [decision.bits for decision in decisions], marc.RelayReport(errors, included)
    >>> marc.sweep(marc.load_scenario(relay="strong-links", fading="awgn"), ebn0=20, cycles=1, jobs=1)[0].errors
    0.0
    """

    key = "relay"
    selects: ClassVar[bool] = True

    def __init__(self, settings: Any) -> None:
        self.settings = settings

    @abstractmethod
    def forward(self, sources: Sequence[SourceAtRelay]) -> tuple[Sequence[Bits], RelayReport]:
        """Each source's bits, shaped like those of its `Decision`, and the report.

        Args:
            sources: Each has `snr`, `decode()` and `demodulate()`. Those two give a `Decision`, with `bits`
                (bits, frames), `error_probability` (frames,) and `passes_crc` (frames,).
        """


class Forwarded(NamedTuple):
    """A strategy's answer, once checked."""

    bits: list[Bits]  # by source
    error_probability: Reals  # by source and frame
    included: Flags

    def leaving_out(self, unwanted: Flags) -> Forwarded:
        """With zeros for the bits and the error probability of every source that is not included."""
        included = self.included & ~unwanted
        if included.all():
            return self
        bits = [own & flags for own, flags in zip(self.bits, included, strict=True)]
        return Forwarded(bits, self.error_probability * included, included)


def ask(strategy: RelayStrategy, sources: Sequence[SourceAtRelay], lengths: Sequence[int], frames: int) -> Forwarded:
    """Runs a strategy, which is to give `lengths` bits of each source."""
    answer, name = strategy.forward(sources), f"what {culprit(strategy, 'forward')} returned"
    if not (isinstance(answer, tuple) and len(answer) == 2 and isinstance(answer[1], RelayReport)):
        raise InputError(f"{name} is not allowed; allowed: a list of each source's bits, and a RelayReport")
    (given, report), shape = answer, (len(sources), frames)
    if len(given) != len(sources):
        raise InputError(f"{name} has bits of {len(given)} sources, not of {len(sources)}")
    bits = [checked(f"the bits in {name}", own, np.uint8, (n, frames)) for own, n in zip(given, lengths, strict=True)]
    errors = checked(f"error_probability in {name}", report.error_probability, np.float64, shape)
    if not ((errors >= 0) & (errors <= 1)).all():
        raise InputError(f"error_probability in {name} must lie between 0 and 1")
    included = np.ones(shape, bool)
    if report.included is not None:
        included = checked(f"included in {name}", report.included, np.bool_, shape)
        if not (strategy.selects or included.all()):
            raise InputError(f"{name} leaves a source out, but the strategy has selects = False")
    return Forwarded(bits, errors, included).leaving_out(~included)
