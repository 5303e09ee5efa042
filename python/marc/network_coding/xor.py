"""Network codes in which each of a relay's bits is the XOR of some of the sources' bits, and may be flipped.

The probability of a flip has a column for each frame. It has one row, or one for each group of bits together with a
table `groups` that gives each bit's row.
"""

import functools
import itertools
from collections.abc import Sequence
from typing import cast

import numpy as np

from ..arrays import LLRS, Array, Bits, Indices, Reals, Soft
from ..coding.interleaver import gather
from ..coding.soft import from_llrs, neutral
from ..kernels import Index, Likelihood, RealRows, SoftRows, Table, empty, empty_like, row_kernel
from .code import NetworkCode
from .learning import either_wrong, learn_error_probability


class XorCode(NetworkCode):
    """Each of its `tables` has a row for each of a run of the relay's bits, which lists the bits that it XORs.

    Those are numbered through all its members, each of which has `source_bits`. None is listed twice.
    """

    def __init__(self, members: Sequence[int], tables: Sequence[Array], source_bits: int) -> None:
        self.members, self._tables = members, [np.ascontiguousarray(table, np.int32) for table in tables]
        ends = list(itertools.accumulate(map(len, tables), initial=0))
        self.length, self._runs = ends[-1], list(itertools.starmap(slice, itertools.pairwise(ends)))
        self._has_every_bit = sum(table.size for table in tables) == len(members) * source_bits

    def encode(self, sources: Sequence[Bits]) -> Bits:
        bits = _stacked(sources)
        runs = (functools.reduce(np.bitwise_xor, (gather(bits, own) for own in table.T)) for table in self._tables)
        return np.concatenate(list(runs))

    def encode_soft(self, sources: Sequence[Reals]) -> Reals:
        """Gives the LLRs of the relay's bits from those of the sources'."""
        unknown = neutral((self.length, sources[0].shape[1]), LLRS)
        return self.check([from_llrs("a relay's LLRs", llrs, LLRS) for llrs in sources], unknown, None, True)[-1]

    def check(self, sources: Sequence[Soft], relayed: Soft, error: Reals | None, to_relay: bool) -> list[Soft]:
        """These are equations 7 to 9 of Vu, Di Renzo and Duhamel (2013), whose equation 8 has the wrong sign."""
        beliefs, to_relayed = _stacked(sources), empty_like(relayed)
        messages = empty_like(beliefs) if self._has_every_bit else neutral(beliefs.shape, beliefs.dtype.type)
        error, groups = self._by_group(error) if error is not None and error.any() else (None, None)
        odds = None if error is None else error / (1 - error)
        for table, run in zip(self._tables, self._runs, strict=True):
            back = to_relayed[run] if to_relay else None
            _check(beliefs, relayed[run], table, odds, groups, messages, back, terms=table.shape[1])
        return [*messages.reshape(len(sources), -1, messages.shape[1]), *[to_relayed] * to_relay]

    def _room_for(self, sources: Sequence[Soft]) -> Sequence[Soft]:
        """Makes one array for all, which `learn` and `check` then need not copy."""
        return cast(Sequence[Soft], empty((len(sources), *sources[0].shape), sources[0].dtype))

    def learn(self, sources: Sequence[Soft], relayed: Soft, prior: Reals, previous: Reals) -> Reals:
        """Goes by how often the first run of the relay's bits disagrees with the sources'."""
        syndrome = self._syndrome(sources, relayed)
        return learn_error_probability(syndrome, prior, np.arange(len(syndrome), dtype=np.int32)[None])

    def _syndrome(self, sources: Sequence[Soft], relayed: Soft) -> Soft:
        table, syndrome = self._tables[0], empty_like(relayed[self._runs[0]])
        _syndrome(_stacked(sources), relayed[self._runs[0]], table, syndrome, terms=table.shape[1])
        return syndrome

    def _by_group(self, error: Reals) -> tuple[Reals, Indices | None]:
        return error, None


class XorCodeWithBlockErrors(XorCode):
    """It learns a Pe for each fading block of each source, since that is where a relay that only demodulates errs.

    Each of its bits is the XOR of one bit of every member, in order. `blocks` gives each of those bits' block.
    """

    def __init__(self, members: Sequence[int], table: Array, blocks: Sequence[Indices]) -> None:
        super().__init__(members, [table], len(table))
        self._blocks = [own[rows % len(table)] for own, rows in zip(blocks, table.T, strict=True)]
        self._bits_by_block = list(map(_equally_many_of_each, self._blocks))
        self._kinds, groups = np.unique(self._blocks, axis=1, return_inverse=True)
        self._groups = groups.astype(np.int32).ravel()

    def learn(self, sources: Sequence[Soft], relayed: Soft, prior: Reals, previous: Reals) -> Reals:
        """Gives a row for each block of each source. A source is blamed for what the others do not explain."""
        syndrome = self._syndrome(sources, relayed)
        errors = dict(enumerate(np.split(previous, len(sources)))) if len(previous) > 1 else {}
        for member, bits in enumerate(self._bits_by_block):
            others = [own[self._kinds[other]] for other, own in errors.items() if other != member]
            unexplained = flip(syndrome, functools.reduce(either_wrong, others), self._groups) if others else syndrome
            errors[member] = learn_error_probability(unexplained, prior, bits)
        return np.concatenate(list(errors.values()))

    def _by_group(self, error: Reals) -> tuple[Reals, Indices | None]:
        by_member = (own[kinds] for own, kinds in zip(np.split(error, len(self.members)), self._kinds, strict=True))
        return functools.reduce(either_wrong, by_member), self._groups


def flip(soft: Soft, probability: Reals, groups: Indices | None = None) -> Soft:
    """Gives soft bits once each may have been flipped, as in equation 11 of Vu, Di Renzo and Duhamel (2013)."""
    result = empty_like(soft)
    _flip(soft, probability / (1 - probability), groups, result)
    return result


def _stacked(sources: Sequence[Array] | Array) -> Array:
    if isinstance(sources, np.ndarray):
        return sources.reshape(-1, sources.shape[-1])
    return np.concatenate(sources, out=empty((sum(map(len, sources)), sources[0].shape[1]), sources[0].dtype))


def _equally_many_of_each(block_of_bit: Indices) -> Indices:
    members = [np.flatnonzero(block_of_bit == block) for block in range(block_of_bit.max() + 1)]
    return np.array([bits[: min(map(len, members))] for bits in members], np.int32)


def _error(form: type[Likelihood], odds: RealRows, groups: Table | None, row: Index) -> Likelihood:
    """A flip is an XOR with a bit that is 1 at these odds."""
    return form.of(odds[0 if groups is None else groups[row]])


@row_kernel("out")
def _syndrome(row: Index, sources: SoftRows, relayed: SoftRows, table: Table, out: SoftRows, *, terms: int) -> None:
    beliefs = [sources[table[row * terms + term]] for term in range(terms)]
    out[row] = functools.reduce(Likelihood.xor, [*beliefs, relayed[row]])


@row_kernel("out")
def _flip(row: Index, soft: SoftRows, odds: RealRows, groups: Table | None, out: SoftRows) -> None:
    out[row] = soft[row].xor(_error(soft.form, odds, groups, row))


@row_kernel("relayed")
def _check(
    row: Index,
    sources: SoftRows,
    relayed: SoftRows,
    table: Table,
    odds: RealRows | None,
    groups: Table | None,
    out_sources: SoftRows,
    out_relayed: SoftRows | None,
    *,
    terms: int,
) -> None:
    """One pass from each end gives every bit the XOR of all the others, so the work grows only as `terms` does."""

    def flipped(soft: Likelihood) -> Likelihood:
        return soft if odds is None else soft.xor(_error(sources.form, odds, groups, row))

    rows = [table[row * terms + term] for term in range(terms)]
    beliefs = [sources[own] for own in rows]
    before = list(itertools.accumulate([flipped(relayed[row]), *beliefs[:-1]], Likelihood.xor))
    from_here = list(itertools.accumulate(beliefs[::-1], Likelihood.xor))[::-1]
    for term, own in enumerate(rows):
        out_sources[own] = before[term].xor(from_here[term + 1]) if term + 1 < terms else before[term]
    if out_relayed is not None:
        out_relayed[row] = flipped(from_here[0])
