"""Blocks for measuring: random payloads, an error counter, and a tap for constellation displays."""

import itertools
import math
import time
from collections.abc import Iterator, Sequence

import numpy as np
from gnuradio import gr
from scipy.signal import lfilter

from ..arrays import Array, Bits, Reals, Samples
from ..channel.randomness import Draws
from ..errors import InputError
from ..schemes.drawing import random_payloads
from ..schemes.outcome import Outcome, built
from ..schemes.scenario import Scenario
from ..schemes.scheme import Scheme
from ..schemes.two_source import NODE_NAMES, Estimate, TwoSourceScheme
from . import streams
from .adapter import FrameSource, Ports, SchemeBlock
from .base import Supervised, guarded


class RandomFrames(FrameSource):
    """Random payload frames for each source: `cycles` of them (0 for no end), at `rate` a second (0 for no limit)."""

    def __init__(self, scenario: Scenario, cycles: int = 0, rate: float = 0.0, seed: int = 0) -> None:
        scheme = built(scenario)
        super().__init__([streams.payload(scheme)] * scheme.sources, _random_batches(scheme, cycles, rate, seed))


def _random_batches(scheme: Scheme, cycles: int, rate: float, seed: int) -> Iterator[Sequence[Bits]]:
    size = min(math.ceil(rate / 20), 256) if rate else 256
    for done in range(0, cycles, size) if cycles else itertools.count(0, size):
        yield list(random_payloads(scheme, Draws(seed, range(done, min(done + size, cycles or done + size)))))
        time.sleep(size / rate if rate else 0)


class ErrorCounter(SchemeBlock):
    """Inputs: one source's sent and decided frames. Outputs: bit and frame error rates, one of each a frame.

    The rates are over the last `memory` frames or so, or over all if that is 0. With a `label`, the totals are
    printed when the flowgraph stops.
    """

    optional_outputs = True

    def __init__(self, scenario: Scenario, label: str = "", memory: int = 0) -> None:
        super().__init__(scenario)
        self._label = label
        self._decay = 1 - 1 / memory if memory else 1.0
        self._sums = np.zeros((3, 1))
        self.frames = self.bit_errors = self.frame_errors = 0

    def ports(self, scheme: Scheme) -> Ports:
        return [streams.payload(scheme), streams.decisions(scheme)], [streams.values()] * 2

    def process(self, *frames: Bits) -> Sequence[Reals]:
        wrong = Outcome.compare(frames[0][None], frames[1][None]).wrong_bits[0]
        self.frames += len(wrong)
        self.bit_errors += int(wrong.sum())
        self.frame_errors += int(np.count_nonzero(wrong))
        events = [wrong / len(frames[0]), wrong > 0, np.ones(len(wrong))]
        sums, self._sums = lfilter([1], [1, -self._decay], events, zi=self._sums)
        return list(sums[:2] / sums[2])

    def stop(self) -> bool:
        if self._label and self.frames:
            bits = self.frames * self.scheme.settings.payload_bits
            rates = f"BER {self.bit_errors / bits:.2e}, FER {self.frame_errors / self.frames:.2e}"
            print(
                f"{self._label}: {self.frames} frames, {self.frame_errors} wrong; {rates}\n",
                end="",
                flush=True,
            )
        return True


def equalised(scheme: TwoSourceScheme, node: int, estimate: Estimate) -> Samples:
    """Data symbols with the estimated gain divided out, by frame."""
    frame = scheme.frames[node]
    gains = estimate.gains[frame.gain_of_row[frame.data_rows]]
    return np.asarray(estimate.samples[frame.data_rows] * gains.conj() / (np.abs(gains) ** 2 + 1e-20)).T


class ConstellationTap(Supervised, gr.interp_block):
    """A link into the destination in; a stream of its equalised data symbols out."""

    def __init__(self, scenario: Scenario, transmitter: str = "source1") -> None:
        scheme = built(scenario)
        if not isinstance(scheme, TwoSourceScheme) or transmitter not in NODE_NAMES[:3]:
            raise InputError("the tap needs a scheme with two sources, and transmitter source1, source2 or relay")
        self._scheme, self._node = scheme, NODE_NAMES.index(transmitter)
        self._heard = streams.heard_by(scheme, scheme.destination_node)[self._node]
        symbols = len(scheme.frames[self._node].data_rows)
        gr.interp_block.__init__(self, "ConstellationTap", [self._heard.signature], [np.complex64], symbols)

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        estimate = self._scheme.estimate(self._node, self._heard.read(input_items[0]))
        output_items[0][:] = equalised(self._scheme, self._node, estimate).ravel()
        return len(output_items[0])
