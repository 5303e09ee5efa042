"""What the radio nodes need of a scheme, beyond its nodes and its schedule."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

from typing_extensions import Self

from ...arrays import Flags, Reals, Samples
from ...channel.signals import Reception, Transmission
from ..scheme import Scheme


class AirScheme(Scheme):
    """A scheme that can go on the air. The radio nodes call the same `source`, `relay` and `destination`."""

    leaves_sources_out = True  # whether its relay does without a source whose frames did not arrive

    @classmethod
    def settings_on_air(cls, settings: Any) -> Any:
        """The nearest scenario that needs nothing handed over unharmed. It warns of each change, or refuses."""
        return settings

    @abstractmethod
    def air_keys(self) -> dict[str, Any]:
        """The settings on which the two ends must agree, in the order in which a burst's digest takes them."""

    @abstractmethod
    def behind_front_end(self, pilots_per_frame: float) -> Self:
        """A copy whose receptions come with a gain for each symbol, which a radio has from that many pilots.

        A gain of zero says that a frame did not arrive.
        """

    @abstractmethod
    def included_in(self, relayed: Transmission) -> Flags:
        """By source and frame, whether the relay's frame includes the source. A burst's header carries this.

        Frames that say so themselves all count as including it.
        """

    @abstractmethod
    def relay_side(self, included: Flags) -> Reals:
        """The side information of the relay's frames, as it comes out of a burst's header."""

    @abstractmethod
    def equalised(self, node: int, reception: Reception) -> Samples:
        """For displays: a transmitter's data symbols with the gain divided out, as (symbols, frames)."""

    @abstractmethod
    def relay_error_probability(self, received: Sequence[Reception]) -> Reals:
        """For displays: for each frame, how often the destination finds the relay wrong."""
