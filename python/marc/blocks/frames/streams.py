"""The items that flow between blocks. One item is one frame, as a vector."""

import math
import mmap
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...arguments import typed
from ...arrays import LLRS, Array
from ...channel.signals import Reception, Transmission
from ...coding.soft import convert
from ...decoding.observations import Estimate, Observation
from ...errors import InputError
from ...harq.protocol import Usage
from ...kernels import copy_across, empty
from ...schemes.scenario import Scenario
from ...schemes.scheme import Scheme, built
from ...schemes.time_division.scheme import TimeDivisionScheme

_BUFFER_BYTES = 1 << 22


class Field(NamedTuple):
    dtype: type
    rows: int | None  # None for one value a frame


class Stream:
    """It packs each frame's fields into one item, one after another, as a vector of the first field's type."""

    def __init__(
        self,
        fields: list[Field],
        join: Callable[..., Any] = lambda only: only,
        split: Callable[[Any], Any] = lambda only: [only],
    ) -> None:
        self._join, self._split, self._fields = join, split, fields
        self._element: np.dtype[Any] = np.dtype(fields[0].dtype)
        sizes = [np.dtype(dtype).itemsize * (1 if rows is None else rows) for dtype, rows in fields]
        self._offsets = [sum(sizes[:i]) for i in range(len(sizes) + 1)]
        self.vlen = -(-sum(sizes) // self._element.itemsize)
        self.item_bytes = self.vlen * self._element.itemsize
        self.signature = (self._element, (self.vlen,))

    def size_buffer(self, block: Any, port: int) -> None:
        """Makes an output's buffer hold whole batches, in whole pages as GNU Radio needs (64 KB on Windows)."""
        granule = mmap.ALLOCATIONGRANULARITY // math.gcd(self.item_bytes, mmap.ALLOCATIONGRANULARITY)
        wanted = max(min(_BUFFER_BYTES // self.item_bytes, 8192), 65536 // self.item_bytes + 1, 64)
        block.set_min_output_buffer(port, -(-wanted // granule) * granule)

    def read(self, items: Array) -> Any:
        arrays = []
        for view in self._views(items):
            arrays.append(empty(view.shape, view.dtype))
            copy_across(view, arrays[-1])
        return self._join(*arrays)

    def write(self, value: Any, items: Array) -> None:
        for view, array in zip(self._views(items), self._split(value), strict=True):
            copy_across(array, view)

    def _views(self, items: Array) -> list[Array]:
        raw = items.reshape(len(items), -1).view(np.uint8)
        views = []
        for (dtype, rows), start, end in zip(self._fields, self._offsets, self._offsets[1:], strict=False):
            view: Array = raw[:, start:end].view(dtype).T if end > start else np.empty((0, len(items)), dtype)
            views.append(view[0] if rows is None else view)
        return views


def payload(scheme: Scheme) -> Stream:
    """Gives the stream of a source's payloads, with one bit in each byte."""
    return Stream([Field(np.uint8, scheme.settings.payload_bits)])


def decisions(scheme: Scheme) -> Stream:
    return Stream([Field(np.uint8, scheme.settings.info_bits)])


def values() -> Stream:
    """Gives a stream that has one float for each frame."""
    return Stream([Field(np.float32, None)])


def rounds(scheme: Scheme) -> Stream:
    """Gives the stream of what each round with feedback has spent, followed by the sender of each extra slot."""
    return Stream([Field(np.float32, len(Usage._fields) + dict(scheme.settings).get("retransmissions", 0))])


def _transmission(symbols: int, side_rows: int) -> Stream:
    return Stream([Field(np.complex64, symbols), Field(np.float32, side_rows)], Transmission, tuple)


def sent(scheme: Scheme, node: int) -> Stream:
    return _transmission(*scheme.transmitters[node][:2])


def mapped(scheme: TimeDivisionScheme, node: int) -> Stream:
    """Gives the stream of a node's data symbols. A relay's frames also carry its error probability, Pe."""
    return _transmission(len(scheme.frames[node].data_rows), _side_before_header(scheme, node))


def piloted(scheme: TimeDivisionScheme, node: int) -> Stream:
    return _transmission(scheme.frames[node].length, _side_before_header(scheme, node))


def _side_before_header(scheme: TimeDivisionScheme, node: int) -> int:
    return max(scheme.report_rows(node), int(node >= scheme.sources))


def received(scheme: Scheme, link_number: int) -> Stream:
    link = scheme.links[link_number]
    fields = [
        Field(np.complex64, link.antennas * link.length),
        Field(np.float32, None),
        Field(np.complex64, math.prod(link.gain_shape) * link.reveals_gains),
        Field(np.float32, sum(scheme.transmitters[t].side_rows for t in link.transmitters)),
    ]
    return Stream(fields, Reception, tuple)


def _estimate_fields(scheme: TimeDivisionScheme, node: int) -> list[Field]:
    frame = scheme.frames[node]
    return [
        Field(np.complex64, frame.length),
        Field(np.float32, None),
        Field(np.complex64, frame.gains),
        Field(np.float32, frame.gains),
        Field(np.float32, scheme.report_rows(node)),
    ]


def estimated(scheme: TimeDivisionScheme, node: int) -> Stream:
    return Stream(_estimate_fields(scheme, node), Estimate, lambda estimate: estimate[:-1])


def demapped(scheme: TimeDivisionScheme, node: int) -> Stream:
    """Gives the stream of a node's LLRs, each frame with its estimate, for a decoder that refines the channel."""
    return Stream(
        [Field(np.float32, scheme.frames[node].soft_bits), *_estimate_fields(scheme, node)],
        lambda llrs, *estimate: Observation(Estimate(*estimate), llrs.astype(LLRS)),
        lambda observation: [convert(observation.soft, LLRS), *observation.estimate[:-1]],
    )


def received_by(scheme: Scheme, node: int) -> list[Stream]:
    return [received(scheme, number) for number, link in enumerate(scheme.links) if link.receiver == node]


@typed
def item_lengths(scenario: Scenario, kind: str, node: str = "") -> list[int]:
    """Gives the vector length of one kind of stream, for each source, transmitter or link that has it.

    An item is one frame, with these parts one after the other. "Side" is side information, which a key such as
    `header_bits: exact` lets through unharmed.

    - "payload", "decisions": bytes, with a bit in each. Decisions end with the CRC.
    - "mapped", "piloted", "sent": complex symbols, then side. Before the header goes in, the relay's side is its Pe.
    - "at_relay", "at_destination": complex samples, N0, true gains if `pilots: 0`, and side. "at_relays" has the links
      into every relay, and "at_destination" parts into "direct" and "relayed".
    - "estimated": complex samples, N0, gains, the number of pilots that each gain rests on, and side.
    - "demapped": float LLRs in codeword order, then the estimated frame.
    - "rounds": floats: a round's symbols, energy, summed delay, extra slots and mode; each extra slot's sender, or -1.

    Args:
        scenario: The blocks' `Scenario`.
        kind: One of those.
        node: Whose links and decisions they are. By default that is the first relay, or all nodes where frames end.

    >>> marc.item_lengths(marc.load_scenario("default"), "payload")
    [989, 989]
    """
    scheme = built(scenario)
    network = scheme.network
    ends = [network.number(node, range(len(network.names)), "node")] if node else network.sinks
    into_ends = [number for number, link in enumerate(scheme.links) if link.receiver in ends]
    direct = [number for number in into_ends if scheme.links[number].transmitters[0] in network.sources]
    kinds: dict[str, Callable[[], Iterable[Stream]]] = {
        "payload": lambda: [payload(scheme)] * scheme.sources,
        "decisions": lambda: [decisions(scheme) for sink in network.sinks if sink in ends],
        "rounds": lambda: [rounds(scheme)],
        "sent": lambda: (sent(scheme, node) for node in range(len(scheme.transmitters))),
        "at_relay": lambda: received_by(scheme, ends[0] if node else scheme.sources),
        "at_relays": lambda: (stream for relay in network.relays for stream in received_by(scheme, relay)),
        "at_destination": lambda: (received(scheme, number) for number in into_ends),
        "direct": lambda: (received(scheme, number) for number in direct),
        "relayed": lambda: (received(scheme, number) for number in into_ends if number not in direct),
    }
    if isinstance(scheme, TimeDivisionScheme):
        for part in mapped, piloted, estimated, demapped:
            kinds[part.__name__] = partial(map, partial(part, scheme), range(len(scheme.transmitters)))
    if kind not in kinds:
        raise InputError(f"kind: {kind} is not allowed; allowed: {', '.join(kinds)}")
    return [stream.vlen for stream in kinds[kind]()]
