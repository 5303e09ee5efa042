"""Counts wrong bits and frames."""

from collections.abc import Sequence

import numpy as np
from scipy.signal import lfilter

from ...arguments import check_range, typed
from ...arrays import Bits, Reals
from ...schemes.outcome import Outcome
from ...schemes.scenario import Scenario
from ...schemes.scheme import Scheme
from ..frames import streams
from ..frames.adapter import Owners, Ports, SchemeBlock


class ErrorCounter(SchemeBlock):
    """Compares one source's `payload` with its `decisions`. Optional outputs give BER and FER, a float a frame.

    Args:
        scenario: The `Scenario` that all connected blocks share.
        label: If there is one, the totals are printed under it when the flowgraph stops.
        memory: The rates are over about this many frames; 0 for all.

    >>> graph, counter = gr.top_block(), marc.ErrorCounter(marc.load_scenario("paper"))
    >>> graph.connect(blocks.vector_source_b([0] * 197, vlen=197), (counter, 0))
    >>> graph.connect(blocks.vector_source_b([1, 1] + [0] * 195, vlen=197), (counter, 1))
    >>> graph.run()
    >>> counter.frames, counter.frame_errors, counter.bit_errors
    (1, 1, 2)
    """

    optional_outputs = ignores_tags = is_end = True
    follows_scenario = False

    @typed
    def __init__(self, scenario: Scenario, label: str = "", memory: int = 0) -> None:
        check_range("memory", memory, 0)
        super().__init__(scenario)
        self._label = label
        self._decay = 1 - 1 / memory if memory else 1.0
        self.reset()

    def reset(self) -> None:
        """Sets the counts to zero. Otherwise they go on from one run to the next."""
        self._sums = np.zeros((3, 1))
        self.frames = self.bit_errors = self.frame_errors = self._frames_printed = 0

    def ports(self, scheme: Scheme) -> Ports:
        return [streams.payload(scheme), streams.decisions(scheme)], [streams.values()] * 2

    def owners(self, scheme: Scheme) -> Owners:
        """Lets only the first input's tags go on to the outputs, since both inputs have the same source's tags."""
        return [(0,), ()], [(0,), (0,)]

    def process(self, *frames: Bits) -> Sequence[Reals]:
        is_new = np.array(self.cycles) >= self.delivered
        wrong = Outcome.compare(frames[0][None], frames[1][None]).wrong_bits[0] * is_new
        self.delivered = max(self.delivered, self.cycles.stop)
        self.frames += int(is_new.sum())
        self.bit_errors += int(wrong.sum())
        self.frame_errors += int(np.count_nonzero(wrong))
        events = [wrong / len(frames[0]), wrong > 0, is_new]
        sums, self._sums = lfilter([1], [1, -self._decay], events, zi=self._sums)
        return list(sums[:2] / np.maximum(sums[2], 1e-300))

    def end(self, finished: bool) -> None:
        super().end(finished)
        if self._label and self.frames > self._frames_printed:
            self._frames_printed = self.frames
            bits = self.frames * self.scheme.settings.payload_bits
            rates = f"BER {self.bit_errors / bits:.2e}, FER {self.frame_errors / self.frames:.2e}"
            print(f"{self._label}: {self.frames} frames, {self.frame_errors} wrong; {rates}\n", end="", flush=True)
