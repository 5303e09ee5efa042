"""The exact BCJR decoder that everything uses, specialised to each trellis. `plain.py` is its readable twin.

As ratios, everything stays within float32's normal range of e^-87 to e^88: state metrics lie between e^-8
and e^30 and branch metrics between e^-70 and about 1, so their products lie between e^-86 and e^66.
"""

from typing import Protocol

from ...arrays import Array, Soft
from ...errors import InputError
from ...kernels import (
    LANES,
    Cell,
    FixedTable,
    Index,
    Likelihood,
    Scratch,
    SoftRows,
    empty,
    empty_like,
    kernel,
    loop,
    total,
    when,
)
from ..code import Extrinsic
from .recursions import Label, LoopedRecursion, UnrolledRecursion, branch_table, labels_of, scratch_rows
from .trellis import Trellis

_BRANCH_FLOOR = -70.0
_BITS_ABOVE_BRANCH_FLOOR = 5
_MOST_UNROLLED_STATES = 64


def bcjr(trellis: Trellis, channel: Soft, prior: Soft | None = None, *, code_bits: bool = False) -> Extrinsic:
    """Decodes terminated frames. `channel` is (code bits, frames) and `prior` (information bits, frames)."""
    steps, info_bits = frame_size(trellis, channel, prior)
    info = empty((info_bits, channel.shape[1]), channel.dtype)
    code = empty_like(channel) if code_bits else None
    scratch = empty((scratch_rows(trellis, steps), LANES), channel.dtype)
    _bcjr(channel, prior, branch_table(trellis), scratch, info, code, trellis=trellis)
    return Extrinsic(info, channel[:0] if code is None else code)


def frame_size(trellis: Trellis, channel: Array, prior: Array | None) -> tuple[int, int]:
    """The steps and the information bits of a frame with these code bits and priors."""
    steps, rest = divmod(len(channel), trellis.outputs)
    info_bits = (steps - trellis.tail) * trellis.inputs
    if rest or info_bits < 1 or (prior is not None and len(prior) != info_bits):
        raise InputError(f"{len(channel)} code bits and their priors do not make a frame of this code")
    return steps, info_bits


class SoftInput(Protocol):
    def __getitem__(self, row: Index) -> Likelihood: ...


class SoftOutput(Protocol):
    def __setitem__(self, row: Index, soft: Likelihood) -> None: ...


class Passes:
    """Inside a kernel: the two passes over a frame of `code_bits`."""

    def __init__(self, trellis: Trellis, code_bits: Index, branches: FixedTable, scratch: Scratch) -> None:
        self._trellis, self._form, self._labels = trellis, scratch.form, labels_of(trellis)
        self._steps = code_bits // trellis.outputs
        self._info_steps = self._steps - trellis.tail
        small = trellis.states <= _MOST_UNROLLED_STATES
        self._recursion = UnrolledRecursion(trellis, scratch) if small else LoopedRecursion(trellis, scratch, branches)

    def forward(self, channel: SoftInput, prior: SoftInput | None) -> None:
        self._recursion.start()
        for step in loop(self._steps):
            self._recursion.forward(step, _branch_metrics(self._soft_bits(step, channel, prior), self._labels))

    def backward(
        self, channel: SoftInput, prior: SoftInput | None, out_info: SoftOutput, out_code: SoftOutput | None
    ) -> None:
        inputs, outputs = self._trellis.inputs, self._trellis.outputs
        self._recursion.start()
        for step in loop(self._steps, backwards=True):
            bits = self._soft_bits(step, channel, prior)
            posterior = self._recursion.backward(step, _branch_metrics(bits, self._labels))
            if out_code is not None:
                for j in range(outputs):
                    out_code[step * outputs + j] = _extrinsic(posterior, bits, j)
            with when(step < self._info_steps):
                for j in range(inputs):
                    out_info[step * inputs + j] = _extrinsic(posterior, bits, outputs + j)

    def _soft_bits(self, step: Index, channel: SoftInput, prior: SoftInput | None) -> list[Likelihood]:
        """The step's code bits, then its information bits if they have priors."""
        inputs, outputs = self._trellis.inputs, self._trellis.outputs
        bits = [channel[step * outputs + j] for j in range(outputs)]
        if prior is not None:
            for j in range(inputs):
                cell = Cell(self._form.one().held)
                with when(step < self._info_steps):
                    cell.value = prior[step * inputs + j].held
                bits.append(self._form(cell.value))
        return bits


@kernel
def _bcjr(
    channel: SoftRows,
    prior: SoftRows | None,
    branches: FixedTable,
    scratch: Scratch,
    out_info: SoftRows,
    out_code: SoftRows | None,
    *,
    trellis: Trellis,
) -> None:
    passes = Passes(trellis, channel.length, branches, scratch)
    passes.forward(channel, prior)
    passes.backward(channel, prior, out_info, out_code)


def _branch_metrics(bits: list[Likelihood], labels: list[Label]) -> dict[Label, Likelihood]:
    weights = [bit.weights() for bit in bits]
    metrics: dict[Label, Likelihood] = {(bit,): weights[0][bit] for bit in (0, 1)}
    for place in range(1, len(bits)):
        for prefix in sorted({label[: place + 1] for label in labels}):
            metric = metrics[prefix[:-1]] * weights[place][prefix[-1]]
            is_long = place >= _BITS_ABOVE_BRANCH_FLOOR
            metrics[prefix] = metric.at_least(metric.floor(_BRANCH_FLOOR)) if is_long else metric
    return {label: metrics[label[: len(bits)]] for label in labels}


def _extrinsic(posterior: dict[Label, Likelihood], bits: list[Likelihood], place: int) -> Likelihood:
    zero, one = (total(mass for label, mass in posterior.items() if label[place] == bit) for bit in (0, 1))
    return one.over(zero * bits[place] if place < len(bits) else zero)
