"""Blocks that turn batches of frames into batches of frames."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from threading import Semaphore
from typing import Any

from gnuradio import gr
from gnuradio.gr.gateway import py_io_signature

from ...arrays import Array
from ...errors import InputError
from ...kernels import LANES, available_cores
from ...schemes.scenario import Scenario
from ...schemes.scheme import built
from ..base import WORK_DONE, Supervised, guarded
from .streams import Stream

_MOST_FRAMES = 129 * LANES
Ports = tuple[Sequence[Stream], Sequence[Stream]]


@cache
def _turns(cores: int) -> Semaphore:
    """More batches at once than cores would only push each other out of the cache."""
    return Semaphore(cores)


class FrameBlock(Supervised, gr.sync_block):
    optional_outputs = False

    def __init__(self, inputs: Sequence[Stream], outputs: Sequence[Stream]) -> None:
        least_outputs = 0 if self.optional_outputs else len(outputs)
        out_sig = py_io_signature(least_outputs, len(outputs), [stream.signature for stream in outputs])
        gr.sync_block.__init__(self, type(self).__name__, [stream.signature for stream in inputs], out_sig)
        self._inputs, self._outputs = inputs, outputs
        self._turn = _turns(available_cores())
        for port, stream in enumerate(outputs):
            self.set_min_output_buffer(port, stream.buffer_items)

    def process(self, *batches: Any) -> Sequence[Any]:
        """A batch for each output, from a batch of each input."""
        return ()

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        count = _whole_lanes(min(len(input_items[0]), _MOST_FRAMES))
        with self._turn:
            batches = [stream.read(items[:count]) for stream, items in zip(self._inputs, input_items, strict=True)]
            for stream, batch, items in zip(self._outputs, self.process(*batches), output_items, strict=False):
                stream.write(batch, items[:count])
        return count


class SchemeBlock(FrameBlock):
    """A block whose ports follow from a scenario, which may be exchanged while it runs if they stay the same."""

    def __init__(self, scenario: Scenario) -> None:
        self.scheme: Any = built(scenario)
        super().__init__(*self.ports(self.scheme))

    def ports(self, scheme: Any) -> Ports:
        return (), ()

    def set_scenario(self, scenario: Scenario) -> None:
        inputs, outputs = self.ports(built(scenario))
        if [s.signature for s in (*inputs, *outputs)] != [s.signature for s in (*self._inputs, *self._outputs)]:
            raise InputError("a scenario that changes the size of frames needs a restart of the flowgraph")
        self.scheme = built(scenario)


class FrameSource(FrameBlock):
    """Sends what an iterator gives: for each output an array with frames last, or None while there is nothing."""

    def __init__(self, outputs: Sequence[Stream], batches: Iterator[Sequence[Array] | None]) -> None:
        super().__init__((), outputs)
        self._batches = batches
        self._waiting: Sequence[Array] | None = None

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        if self._waiting is None:
            try:
                self._waiting = next(self._batches)
            except StopIteration:
                return WORK_DONE
        if self._waiting is None:
            return 0
        count = min(_whole_lanes(len(output_items[0])), self._waiting[0].shape[-1])
        for stream, batch, items in zip(self._outputs, self._waiting, output_items, strict=True):
            stream.write(batch[..., :count], items[:count])
        self._waiting = [batch[..., count:] for batch in self._waiting] if count < self._waiting[0].shape[-1] else None
        return int(count)


class FrameSink(FrameBlock):
    def __init__(self, inputs: Sequence[Stream], accept: Callable[[Sequence[Any]], None]) -> None:
        super().__init__(inputs, ())
        self._accept = accept

    def process(self, *batches: Any) -> Sequence[Any]:
        self._accept(batches)
        return ()


def _whole_lanes(frames: int) -> int:
    return frames - frames % LANES or frames


def numbered(name: str, number: int, count: int) -> int:
    """The index of a source or relay that the user counts from 1."""
    if not 1 <= number <= count:
        raise InputError(f"{name}: {number} is not in this scenario; allowed: 1 to {count}")
    return number - 1
