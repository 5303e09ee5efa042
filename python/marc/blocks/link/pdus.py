"""PDUs, and the tag by which a frame tells the `Deframer` about its bytes."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import pmt

from ..frames.tags import Tag

LAYOUT = pmt.intern("marc_bytes")


class Layout(NamedTuple):
    """Of a frame that is short, or whose bytes have tags. It holds even if the frame's bits are lost."""

    number: int  # of its packet
    length: int
    places: list[tuple[Any, int]]  # for each tag, its key and its byte

    def as_tag(self) -> Tag:
        places = (pmt.cons(key, pmt.from_long(byte)) for key, byte in self.places)
        value = pmt.make_vector(2 + len(self.places), pmt.PMT_NIL)
        for index, part in enumerate([pmt.from_long(self.number), pmt.from_long(self.length), *places]):
            pmt.vector_set(value, index, part)
        return Tag(0, LAYOUT, value)

    @staticmethod
    def of(tag: Tag) -> "Layout":
        number, length, *places = (pmt.vector_ref(tag.value, index) for index in range(pmt.length(tag.value)))
        pairs = [(pmt.car(place), pmt.to_long(pmt.cdr(place))) for place in places]
        return Layout(pmt.to_long(number), pmt.to_long(length), pairs)


def is_pdu_of_bytes(message: Any) -> bool:
    return bool(pmt.is_pair(message) and pmt.is_u8vector(pmt.cdr(message)))


def pdu_bytes(pdu: Any) -> bytes:
    return bytes(pmt.u8vector_elements(pmt.cdr(pdu)))


def pdu_tags(pdu: Any) -> list[Tag]:
    """Its metadata, a tag for each entry, as the stock PDU to Tagged Stream has it."""
    tags, entries = [], pmt.car(pdu)
    while pmt.is_pair(entries) and pmt.is_pair(entry := pmt.car(entries)):
        tags.append(Tag(0, pmt.car(entry), pmt.cdr(entry)))
        entries = pmt.cdr(entries)
    return tags


def bytes_pdu(data: bytes, tags: Iterable[Tag] = ()) -> Any:
    """Of two tags with one key, the first goes into the metadata."""
    metadata = pmt.make_dict()
    for tag in reversed(list(tags)):
        metadata = pmt.dict_add(metadata, tag.key, tag.value)
    return pmt.cons(metadata, pmt.init_u8vector(len(data), list(data)))
