"""What a relay makes of the frames that it received, and what it reports about them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, NamedTuple

from ..arrays import LLRS, Bits, Flags, Reals, Soft
from ..coding.soft import convert
from ..config.registry import Pluggable
from .analog import AnalogFrame


@dataclass(frozen=True)
class Decision:
    """It holds the relay's decisions on one source's frames."""

    bits: Bits  # (bits, frames): those that the scheme network-encodes, be they information or code bits
    error_probability: Reals  # (frames,): the share of them that is expected to be wrong; see the key `relay_error`
    _check: Callable[[], Flags]
    _encode_again: Callable[[], Bits]
    _posterior: Soft

    @property
    def llrs(self) -> Reals:
        """They are the LLRs that the `bits` were decided from."""
        return convert(self._posterior, LLRS)

    @property
    def reencoded(self) -> Bits:
        """They are `bits` made anew from the decided information bits, and right if those are. It needs decoding."""
        return self._encode_again()

    @property
    def passes_crc(self) -> Flags:
        """It flags the frames that pass their CRC, as (frames,). It needs `crc_bits`, and decisions from decoding."""
        return self._check()


class SourceAtRelay(ABC):
    """It holds one source's frames as the relay received them. The scheme provides it; it does no work until asked."""

    @property
    @abstractmethod
    def snr(self) -> Reals:
        """It is Es/N0 as a ratio, of shape (frames,): the mean over a frame's fades, as far as the relay knows it."""

    @abstractmethod
    def decode(self) -> Decision:
        """Decodes the channel code, and gives the decisions."""

    @abstractmethod
    def demodulate(self) -> Decision:
        """Decides each code bit by itself, without decoding."""

    @abstractmethod
    def amplify(self) -> AnalogFrame:
        """Gives the received frames, noise and all, as `symbols` of unit power, with the `noise_share` in them."""


class RelayReport(NamedTuple):
    """A report says how reliable the frames that a relay forwards are, and which sources they include.

    Args:
        error_probability: (sources, frames), from 0 to 1: the share of each source's bits that may be wrong. It
            reaches the destination as the scheme's keys say, which with `header_bits: 0` is not at all.
        included: (sources, frames) flags; None for all. A source that is left out counts as zeros. Unless the
            strategy has `flags_in_frames`, these reach the destination unharmed; on the air a burst then has one
            flag for all its frames, so one frame that leaves a source out does so for the burst.

    >>> errors = np.array([[0.0, 0.2], [0.001, 0.0]])
    >>> marc.RelayReport(errors, included=errors < 0.01).included.tolist()
    [[True, False], [True, True]]
    """

    error_probability: Reals
    included: Flags | None = None


class RelayStrategy(Pluggable):
    """It says what a relay sends. Register a subclass to use it as the key `relay` of `jncd`, `compound` and `galois`.

    The strategy decides on each source's bits; the scheme network-encodes them, and sends them with the report. A
    strategy keeps no state, and no frame affects another. `examples/threshold_relay.py` is a whole one.

    Args:
        settings: The `Scenario`, which is kept as `self.settings`.

    Attributes:
        selects: Whether it ever leaves a source out. If not, no flags have to reach the destination.
        flags_in_frames: Whether each frame's pilots say which, in `jncd`. That makes another air profile.
        takes_weak_bursts: On the air, whether it also gets a burst that is too weak for any code to decode. If not,
            the relay leaves that source out before the strategy is asked.
        errs: Whether what it includes may be wrong. If not, `jncd` neither sends nor learns a Pe.
        forwards: "bits"; or for `jncd`, "llrs", of which it sends the expected symbols, or "samples".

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
    flags_in_frames: ClassVar[bool] = False
    takes_weak_bursts: ClassVar[bool] = False
    errs: ClassVar[bool] = True
    forwards: ClassVar[Literal["bits", "llrs", "samples"]] = "bits"

    def __init__(self, settings: Any) -> None:
        self.settings = settings

    @abstractmethod
    def forward(self, sources: Sequence[SourceAtRelay]) -> tuple[Sequence[Any], RelayReport]:
        """Gives a list with each source's bits, or what else the strategy `forwards`, and a `RelayReport`.

        docs/plug-ins.md lists what each of the `sources` offers.
        """
