"""Who sends which code bits when, under each access scheme."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Array, Indices
from ...coding.convolutional import ConvolutionalCode
from ...coding.galois import invert
from ...modem.constellation import CONSTELLATIONS, Constellation
from ...sequences import random_permutation
from .settings import MultirelayScenario


class ModulatedSlot(NamedTuple):
    uses: slice
    constellation: Constellation
    bits_of: dict[int, Indices]  # for each node that sends in it: the code bits, in the order in which they go


def plan_slots(settings: MultirelayScenario) -> tuple[list[ModulatedSlot], list[ModulatedSlot]]:
    """Phase 1, which has two thirds of the channel uses and is the only one in which relays listen, and phase 2."""
    k, sources = settings.info_bits, range(settings.sources)
    relays = range(settings.sources, settings.sources + settings.relays)
    steps, bits = np.arange(k), CONSTELLATIONS[settings.modulation].bits
    alternate_parities = 3 * steps + 1 + steps % 2
    essential = np.concatenate([3 * steps, np.arange(3 * k, settings.turbo_code.length(k))])  # with the tails

    first_turns = [[s] for s in sources] if settings.access in ("soma2", "oma") else [list(sources)]
    first_uses = 2 * k // (bits * len(first_turns))
    kept = _evenly(alternate_parities, first_uses * bits * len(first_turns) - len(essential))
    first = np.concatenate([essential, kept])
    phase1 = _slots(first_turns, 0, first_uses, bits, dict.fromkeys(sources, first))

    helpers = [*sources, *relays] if settings.access in ("noma", "soma2") else list(relays)
    second_turns = [[r] for r in relays] if settings.access == "oma" and relays else [helpers]
    second_uses = k // (bits * len(second_turns))
    room = second_uses * bits * len(second_turns)
    rest = _evenly(np.setdiff1d(np.arange(3 * k), first), room)
    parity = _relay_bits(settings.parity_code, k, room)
    bits_of = dict.fromkeys(sources, rest) | dict.fromkeys(relays, parity)
    return phase1, _slots(second_turns, phase1[-1].uses.stop, second_uses, bits, bits_of)


def _slots(
    turns: Sequence[Sequence[int]], start: int, uses: int, bits: int, bits_of: dict[int, Array]
) -> list[ModulatedSlot]:
    """Nodes that take turns make up for their shorter time with a larger constellation."""
    constellation = next(c for c in CONSTELLATIONS.values() if c.bits == bits * len(turns))

    def interleaved(node: int) -> Indices:
        order = random_permutation(f"node {node} from use {start}", len(bits_of[node]))
        return bits_of[node][order].astype(np.int32)

    return [
        ModulatedSlot(
            slice(start + turn * uses, start + (turn + 1) * uses),
            constellation,
            {n: interleaved(n) for n in nodes},
        )
        for turn, nodes in enumerate(turns)
    ]


def _relay_bits(code: ConvolutionalCode, info_bits: int, room: int) -> Array:
    """Parity bits, punctured as evenly as still lets them determine the packet.

    Exactly even gaps do not for the paper's code: 65 steps apart, they hide two bits of the encoder's state.
    """
    parity = np.arange(1, code.length(info_bits), 2)
    even = _evenly(np.arange(len(parity)), len(parity) - room)
    generator = code.encode(np.eye(info_bits, dtype=np.uint8))
    for nudge in range(32 if room == info_bits else 0):
        kept = np.delete(parity, (even + nudge * np.arange(len(even))) % len(parity))
        if len(kept) == room and invert(generator[kept]) is not None:
            return kept
    return parity[:room]


def _evenly(positions: Array, count: int) -> Array:
    """Punctures all but `count`."""
    return np.asarray(positions[(2 * np.arange(count) + 1) * len(positions) // (2 * count)])
