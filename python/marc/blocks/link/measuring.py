"""Blocks for measuring: random payloads, an error counter, and a tap for constellation displays."""

import itertools
import math
import time
from collections.abc import Iterator, Sequence

import numpy as np
from gnuradio import gr
from scipy.signal import lfilter

from ...arrays import Array, Bits, Reals
from ...channel.nodes import NODE_NAMES
from ...channel.randomness import Draws
from ...errors import InputError
from ...schemes.drawing import random_payloads
from ...schemes.outcome import Outcome
from ...schemes.scenario import Scenario
from ...schemes.scheme import Scheme, built
from ...schemes.two_source.scheme import TwoSourceScheme
from ..base import Supervised, guarded
from . import streams
from .adapter import FrameSource, Ports, SchemeBlock


class RandomFrames(FrameSource):
    """Random `payload` items, on an output for each source.

    Args:
        scenario: The `Scenario` that all connected blocks share.
        cycles: How many frames each source sends; 0 for no end.
        rate: Frames a second; 0 for no limit.
        seed: Of the bits.

    >>> graph, frames = gr.top_block(), marc.RandomFrames(marc.load_scenario("paper"), cycles=2)
    >>> sinks = [blocks.vector_sink_b(197), blocks.vector_sink_b(197)]
    >>> for source, sink in enumerate(sinks):
    ...     graph.connect((frames, source), sink)
    >>> graph.run()
    >>> len(sinks[0].data())
    394
    """

    def __init__(self, scenario: Scenario, cycles: int = 0, rate: float = 0.0, seed: int = 0) -> None:
        scheme = built(scenario)
        super().__init__([streams.payload(scheme)] * scheme.sources, _random_batches(scheme, cycles, rate, seed))


def _random_batches(scheme: Scheme, cycles: int, rate: float, seed: int) -> Iterator[Sequence[Bits]]:
    size = min(math.ceil(rate / 20), 256) if rate else 256
    for done in range(0, cycles, size) if cycles else itertools.count(0, size):
        yield list(random_payloads(scheme, Draws(seed, range(done, min(done + size, cycles or done + size)))))
        time.sleep(size / rate if rate else 0)


class ErrorCounter(SchemeBlock):
    """Inputs: one source's `payload` and `decisions`. Optional outputs: BER and FER, as one float of each a frame.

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


class ConstellationTap(Supervised, gr.interp_block):
    """An `at_destination` stream in; its equalised data symbols out, one complex number an item.

    Args:
        scenario: The `Scenario` that all connected blocks share.
        transmitter: Whose link it is: "source1", "source2" or "relay".

    >>> scenario, graph = marc.load_scenario(), gr.top_block()
    >>> graph.connect((marc.FadingNetwork(scenario), 4), marc.ConstellationTap(scenario, "relay"), blocks.null_sink(8))
    """

    def __init__(self, scenario: Scenario, transmitter: str = "source1") -> None:
        scheme = built(scenario)
        if not isinstance(scheme, TwoSourceScheme) or transmitter not in NODE_NAMES[:3]:
            raise InputError("the tap needs a scheme with two sources, and transmitter source1, source2 or relay")
        self._scheme, self._node = scheme, NODE_NAMES.index(transmitter)
        self._received = streams.received_by(scheme, scheme.destination_node)[self._node]
        symbols = len(scheme.frames[self._node].data_rows)
        gr.interp_block.__init__(self, "ConstellationTap", [self._received.signature], [np.complex64], symbols)

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        output_items[0][:] = self._scheme.equalised(self._node, self._received.read(input_items[0])).T.ravel()
        return len(output_items[0])
