"""What a flow pays in air time for fewer retransmissions, each of which takes some three cycles."""

from typing import NamedTuple


class Policy(NamedTuple):
    """A policy trades goodput against delay.

    Attributes:
        risks: For each try in turn, the chance that its link is weaker than the grant allows for.
        feedback_symbols: What link adaptation counts against each extra slot.
        margin: How many times the rate at which its work comes a node asks for.
        share_of_a_backlog: How much of what is waiting it asks for on top. That takes some three cycles to act.
        hopeless: The share of a frame that the direct link has to bring, or else a relay forwards all unasked.
    """

    risks: tuple[float, ...]
    feedback_symbols: int
    margin: float
    share_of_a_backlog: float
    hopeless: float


# The first is for IP and live datagrams, where a late round holds up all after it.
PROMPT = Policy((0.25, 0.1, 0.04), 400, 1.15, 0.35, 0.3)
BULK = Policy((0.75, 0.7, 0.7, 0.65, 0.6, 0.55, 0.5, 0.3, 0.1), 50, 0.9, 0.1, 0.01)
