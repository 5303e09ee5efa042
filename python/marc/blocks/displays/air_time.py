"""How the links that the demonstration compares spend their air time."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from ...arrays import Reals
from ...harq.protocol import Usage
from ...network.schedule import Slot
from ...schemes.jncd.on_demand import OnDemand
from ...schemes.scenario import Scenario
from ...schemes.scheme import Scheme


class AirTime(NamedTuple):
    """It holds a link's mode in words, and the slots of its latest cycles or rounds, the newest last."""

    mode: str
    rounds: list[list[Slot]]


def in_fixed_slots(scheme: Scheme, with_relay: bool) -> AirTime:
    """Gives one cycle, which all are like. A node that is silent has no slot."""
    nodes = range(len(scheme.transmitters) if with_relay else scheme.sources)
    senders = {node for node in nodes if scheme.transmitters[node].energy}
    slots = (Slot(slot.symbols, tuple(sorted(senders.intersection(slot.transmitters)))) for slot in scheme.schedule)
    return AirTime(_in_words(scheme.settings), [[slot for slot in slots if slot.transmitters]])


def on_demand(scheme: OnDemand, items: Iterable[Reals]) -> AirTime:
    """Reads `rounds` items, as a `FeedbackNetwork` gives them."""
    words, rounds = "", []
    for item in items:
        usage, senders = Usage._make(item[: len(Usage._fields)]), item[len(Usage._fields) :]
        mode = min(scheme.modes, key=lambda mode: abs(mode.bits - usage.mode_bits))
        slots = [Slot(mode.first.length, (source,)) for source in range(scheme.sources)]
        rounds.append(slots + [Slot(mode.extra_length, (int(node),)) for node in senders[senders >= 0]])
        words = _in_words(mode.settings)
    return AirTime(words, rounds)


def _in_words(settings: Scenario) -> str:
    return f"{settings.constellation.title}, rate {Fraction(settings.nominal_rate).limit_denominator(100)}"
