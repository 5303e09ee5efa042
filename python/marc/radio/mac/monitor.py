"""What the destination shows of itself: constellations, the relay's Pe, and error rates."""

import numpy as np

from ...arrays import Array, Bits
from ...channel.nodes import RELAY, SOURCES
from ...coding.crc import crc_passes
from ...schemes.scheme import run_destination
from .air_format import AirFormat
from .cycles import Cycle, receptions_of

_MEMORY = 400  # frames
_TRANSMITTERS = (*SOURCES, RELAY)


class Monitor:
    def __init__(self, link: AirFormat) -> None:
        self._link = link
        self._sums = np.zeros(3)  # frames that failed with the relay, without it, and all frames

    def displays(self, cycles: list[Cycle], decisions: Bits) -> list[Array]:
        """A frame of symbols from each transmitter; then Pe and the running error rates with and without the relay."""
        link, scheme, frames = self._link, self._link.scheme, decisions.shape[-1]
        received = receptions_of(cycles, _TRANSMITTERS, link)
        error = scheme.relay_error_probability(received)[:frames]
        direct = receptions_of([cycle.without([RELAY]) for cycle in cycles], _TRANSMITTERS, link)
        both = decisions, run_destination(scheme, direct)[..., :frames]
        failed = [sum(np.count_nonzero(~crc_passes(bits, 32)) for bits in by_source) for by_source in both]
        self._sums = self._sums * np.exp(-2 * frames / _MEMORY) + [*failed, 2 * frames]
        symbols = [scheme.equalised(node, received[node])[:, 0] for node in _TRANSMITTERS]
        return [*symbols, *np.array([error.mean(), *(self._sums[:2] / self._sums[2])], np.float32)[:, None]]
