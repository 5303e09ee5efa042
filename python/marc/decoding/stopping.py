"""Iterative decoding of a batch in which each frame stops on its own."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar, cast

import numpy as np

from ..arrays import Bits, Flags, Soft
from ..coding.crc import crc_passes
from ..coding.soft import decide, least_confidence
from ..kernels import LANES, empty, put_frames, take_frames

State = TypeVar("State")
Finished = Callable[[Sequence[Soft], Bits, Bits | None], Flags]  # of posteriors, decisions and the decisions before

_PROOF_NATS = 22.0  # about what a CRC-32 gives


def iterate(
    state: State,
    step: Callable[[State, int], tuple[State, Iterable[Soft]]],
    iterations: int,
    finished: Finished | None,
) -> Bits:
    """Each frame's decisions from the first step after which it is `finished`, or from the last.

    A step gives the new state, and the posteriors of each node's information bits. `state` is nested tuples and
    lists of arrays, with frames last. Finished frames are dropped from it, so the rest cost only their own time.
    """
    if finished is None:  # only the last posteriors are looked at, so a step may leave them until they are asked for
        for iteration in range(iterations):
            state, last = step(state, iteration)
        return _decisions(list(last))
    state, last = step(state, 0)
    posteriors = list(last)
    decisions = _decisions(posteriors)
    result, previous = decisions.copy(), None
    frames = np.arange(decisions.shape[-1])
    running = np.ones(len(frames), bool)

    def keep(stopped: Flags) -> None:
        if previous is not None and stopped.any():  # the first step's decisions are there already
            put_frames(result, frames[stopped], take_frames(decisions, np.flatnonzero(stopped)))

    for iteration in range(1, iterations):
        keep(stopped := running & finished(posteriors, decisions, previous))
        running &= ~stopped
        width = -(-int(running.sum()) // LANES) * LANES
        if not width:
            break
        if width <= 0.6 * len(frames):  # otherwise copying costs more than it saves
            kept = np.argsort(~running, kind="stable")[:width]
            state, decisions, frames, running = some_frames((state, decisions, frames, running), kept)
        state, last = step(state, iteration)
        previous, posteriors = decisions, list(last)
        decisions = _decisions(posteriors)
    keep(running)
    return result


def _decisions(posteriors: Sequence[Soft]) -> Bits:
    decisions = empty((len(posteriors), *posteriors[0].shape), np.uint8)
    for soft, out in zip(posteriors, decisions, strict=True):
        decide(soft, out)
    return decisions


def proven(posterior: Soft, decisions: Bits, crc_bits: int) -> Flags:
    """For each frame, whether it is right beyond doubt, so that decoding may stop.

    A 16-bit CRC passes one wrong frame in 65,536, and every iteration is another try. Stopping on it alone would
    make an error floor, so the decoder's least sure bit has to make up the evidence that a short CRC lacks.
    """
    passed, lacking = crc_passes(decisions, crc_bits), _PROOF_NATS - crc_bits * math.log(2)
    return passed & (least_confidence(posterior) >= lacking) if lacking > 0 and passed.any() else passed


def proven_or_settled(crc_bits: int, sources: int) -> Finished:
    """A frame is finished when all its sources are `proven` or, without CRCs, when no decision changed."""

    def finished(posteriors: Sequence[Soft], decisions: Bits, previous: Bits | None) -> Flags:
        if crc_bits:
            return np.asarray(np.all([proven(posteriors[s], decisions[s], crc_bits) for s in range(sources)], axis=0))
        if previous is None:
            return np.zeros(decisions.shape[-1], bool)
        return np.asarray(~(decisions != previous).any(axis=(0, 1)))

    return finished


def some_frames(state: State, frames: Any) -> State:
    if isinstance(state, np.ndarray):
        return cast(State, take_frames(state, frames))
    if isinstance(state, tuple | list):
        parts = [some_frames(part, frames) for part in state]
        return cast(State, getattr(state, "_make", type(state))(parts))
    return state
