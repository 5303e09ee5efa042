"""Blocks for measuring: random payloads, an error counter, and a tap for constellation displays."""

import math
import time
from collections.abc import Sequence

import numpy as np
from gnuradio import gr
from scipy.signal import lfilter

from ...arguments import check_range, typed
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
from ..frames import streams
from ..frames.adapter import FrameSource, Owners, Ports, SchemeBlock
from ..wiring import Wiring

_CYCLES_AT_ONCE = 256
_NAP_SECONDS = 0.05


class RandomFrames(FrameSource):
    """Random `payload` items, on an output for each source.

    Args:
        scenario: The `Scenario` that all connected blocks share.
        cycles: How many frames each source sends; 0 for no end. A graph that runs again sends them again.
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

    can_resend = True

    @typed
    def __init__(self, scenario: Scenario, cycles: int = 0, rate: float = 0.0, seed: int = 0) -> None:
        check_range("cycles", cycles, 0)
        check_range("rate", rate, 0, math.inf)
        self._scheme, self._cycles, self._rate, self._seed = built(scenario), cycles or math.inf, rate, seed
        self._first_cycle = 0  # the one in which frame 0 was sent
        self._due = 0.0
        super().__init__([streams.payload(self._scheme)] * self._scheme.sources)

    def oldest_cycle(self) -> int:
        return self._first_cycle

    def move_to(self, cycle: int) -> None:
        self._first_cycle += max(cycle - self.next_cycle, 0)
        super().move_to(cycle)

    def begin(self, wiring: Wiring, resumed: bool) -> None:
        super().begin(wiring, resumed)
        if not resumed and self.next_cycle - self._first_cycle >= self._cycles:
            self._first_cycle = self.next_cycle

    def next_batch(self, most: int) -> Sequence[Bits] | None:
        sent = self.next_cycle - self._first_cycle
        count = int(min(most, _CYCLES_AT_ONCE, self._cycles - sent))
        if not count:
            return None
        if self._rate:
            time.sleep(min(max(self._due - time.monotonic(), 0), _NAP_SECONDS))
            if time.monotonic() < self._due:
                return []
            count = math.ceil(min(count, self._rate * _NAP_SECONDS))
            self._due = max(self._due, time.monotonic() - _NAP_SECONDS) + count / self._rate
        return list(self.payloads(range(sent, sent + count)))

    def payloads(self, frames: range) -> Bits:
        """By source, bit and frame. Frames count from the start of the run."""
        return random_payloads(self._scheme, Draws(self._seed, frames))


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
        """Both inputs have the source's tags, so only the first one's go on."""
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
            print(
                f"{self._label}: {self.frames} frames, {self.frame_errors} wrong; {rates}\n",
                end="",
                flush=True,
            )


class ConstellationTap(Supervised, gr.interp_block):
    """An `at_destination` stream in; its equalised data symbols out, one complex number an item.

    Args:
        scenario: The `Scenario` that all connected blocks share.
        transmitter: Whose link it is: "source1", "source2" or "relay".

    >>> scenario, graph = marc.load_scenario(), gr.top_block()
    >>> graph.connect((marc.FadingNetwork(scenario), 4), marc.ConstellationTap(scenario, "relay"), blocks.null_sink(8))
    """

    @typed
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
