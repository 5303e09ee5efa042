"""How many frames to work on at once."""

from __future__ import annotations

from ..kernels import LANES, odd_lane_groups
from .scenario import Scenario

_BITS_AT_ONCE = 192_000


def frames_at_once(scenario: Scenario) -> int:
    """Gives the number of cycles whose frames stay in the cache together."""
    # Where decoding stops early, the few slow frames of a larger batch share their lanes.
    bits = _BITS_AT_ONCE * (4 / 3 if scenario.stops_early else 1)
    return odd_lane_groups(min(int(bits / scenario.size) // scenario.info_bits, 1024) // LANES)
