"""What became of a flow's rounds, for a display and a log."""

from typing import NamedTuple


class Finished(NamedTuple):
    """It tells what one end of a flow knows of a round that is over."""

    flow: int
    mode: int
    frames: int
    lost: int
    retransmissions: int  # the grants that it took
    relayed: int  # the frames for which a relay sent bits
    relays: int  # the sum of 1, 2, 4... for each of relay 1, 2, 3... that did
