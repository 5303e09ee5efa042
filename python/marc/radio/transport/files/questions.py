"""How a sender asks what has become of a file, and the receiver's answer."""

import struct
from enum import IntEnum
from typing import NamedTuple

from ....config.typed_text import printable
from ..packets import Kind, Packet
from .manifest import Manifest

TOKEN_BYTES = 8  # which a sender draws for each question, and the answer repeats
_RUN, _MOST_RUNS = struct.Struct("!II"), 128  # the last run reaches over all the rest


class Verdict(IntEnum):
    STORED = 0
    LACKING = 1
    WRONG = 2  # it has all arrived, with another hash
    REFUSED = 3


class Answer(NamedTuple):
    verdict: Verdict
    lacking: tuple[range, ...] = ()  # pieces
    reason: str = ""


def question_packet(token: bytes, manifest: Manifest) -> Packet:
    return Packet(Kind.QUESTION, data=token + manifest.encode())


def read_question(packet: Packet) -> tuple[bytes, Manifest | None]:
    return packet.data[:TOKEN_BYTES], Manifest.decode(packet.data[TOKEN_BYTES:])


def answer_packet(token: bytes, answer: Answer) -> Packet:
    runs = list(answer.lacking[:_MOST_RUNS])
    runs[-1:] = [range(runs[-1].start, answer.lacking[-1].stop)] if runs else []
    rest = b"".join(_RUN.pack(own.start, own.stop) for own in runs) or answer.reason.encode()
    return Packet(Kind.ANSWER, answer.verdict, data=token + rest)


def read_answer(packet: Packet) -> tuple[bytes, Answer | None]:
    token, rest = packet.data[:TOKEN_BYTES], packet.data[TOKEN_BYTES:]
    if packet.tag == Verdict.REFUSED:
        return token, Answer(Verdict.REFUSED, reason=printable(rest.decode(errors="replace"))[:200])
    if packet.tag > Verdict.REFUSED or len(rest) % _RUN.size:
        return token, None
    return token, Answer(Verdict(packet.tag), tuple(range(*own) for own in _RUN.iter_unpack(rest)))
