"""The trellis of a code: its states, and the bits on each branch."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cache, cached_property
from operator import xor
from typing import NamedTuple

MAX_COMPOUND_STATES = 64  # of each of the two encoders in a compound trellis


class Branch(NamedTuple):
    start: int
    end: int
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]


@dataclass(frozen=True)
class Trellis:
    """A trellis lists a code's branches. Frames start and end in state 0; `tail` steps bring them back there."""

    name: str  # says everything about the branches, so it alone identifies a compiled decoder
    tail: int = field(compare=False, repr=False)
    branches: tuple[Branch, ...] = field(compare=False, repr=False)

    @cached_property
    def inputs(self) -> int:
        return len(self.branches[0].inputs)

    @cached_property
    def outputs(self) -> int:
        return len(self.branches[0].outputs)

    @cached_property
    def states(self) -> int:
        return len(self.branches) >> self.inputs


@cache
def compound_trellis(single: Trellis) -> Trellis:
    """Makes the trellis of two encoders side by side, whose outputs are the first's, the second's and their XOR."""
    branches = tuple(
        Branch(
            one.start * single.states + two.start,
            one.end * single.states + two.end,
            one.inputs + two.inputs,
            one.outputs + two.outputs + tuple(map(xor, one.outputs, two.outputs)),
        )
        for one in single.branches
        for two in single.branches
    )
    return Trellis(f"compound of {single.name}", single.tail, branches)
