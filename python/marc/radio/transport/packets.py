"""Packets: what a frame carries. Each has a kind, a 16-bit tag, a 24-bit number and data, and is scrambled."""

import logging
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ...arrays import Bits
from ...coding.crc import crc_passes
from ...errors import InputError
from ...schemes.scenario import Scenario
from ...sequences import random_bits

HEADER_BYTES = 6
NUMBERS = 1 << 24
LONG_CAPACITY = 1536  # with feedback, where a packet may span frames; it holds an IP packet of the usual size
LEAST_INFO_BITS = 8 * (HEADER_BYTES + 1) + 32


class Kind(IntEnum):
    IDLE = 0
    FILE = 1
    MANIFEST = 2
    DATAGRAM = 3
    STREAM = 4
    COLUMN_REPAIR = 5
    ROW_REPAIR = 6
    PATTERN = 7
    SEALED = 8
    IP = 9
    QUESTION = 10
    ANSWER = 11


FILE_KINDS = frozenset({Kind.FILE, Kind.MANIFEST, Kind.COLUMN_REPAIR, Kind.ROW_REPAIR})


class Piece(NamedTuple):
    """Names what a packet holds of a file. The pieces of `Kind.FILE` are the file's own bytes, in order."""

    kind: int
    number: int


class Packet(NamedTuple):
    kind: int = Kind.IDLE
    tag: int = 0
    number: int = 0
    data: bytes = b""

    def encode(self) -> bytes:
        return bytes([self.kind]) + self.tag.to_bytes(2, "big") + self.number.to_bytes(3, "big") + self.data

    @staticmethod
    def decode(raw: bytes) -> "Packet":
        """Reads a packet. Bytes that are too few for one count as an idle packet."""
        if len(raw) < HEADER_BYTES:
            return Packet()
        return Packet(raw[0], int.from_bytes(raw[1:3], "big"), int.from_bytes(raw[3:6], "big"), raw[HEADER_BYTES:])


def with_crc(scenario: Scenario) -> Scenario:
    """Gives the scenario with the CRC-32 that packets need, and warns if that is a change."""
    _check_length(scenario)
    if scenario.crc_bits != 32:
        logging.getLogger(__name__).warning("crc_bits: %d becomes 32, which packets need.", scenario.crc_bits)
    return scenario.derive(crc_bits=32)


def _check_length(scenario: Scenario) -> None:
    if scenario.info_bits < LEAST_INFO_BITS:
        raise InputError(
            f"info_bits: {scenario.info_bits} is too short for a CRC-32, a packet header and a byte of data; "
            f"the least info_bits is {LEAST_INFO_BITS}"
        )


class PacketFormat:
    def __init__(self, scenario: Scenario) -> None:
        _check_length(scenario)
        if scenario.crc_bits != 32:
            raise InputError(f"crc_bits: {scenario.crc_bits} cannot protect bytes, files or PDUs; allowed: 32")
        self.frame_bytes = scenario.payload_bits // 8
        self.capacity = self.frame_bytes - HEADER_BYTES
        self._scrambler = random_bits("scrambler", scenario.payload_bits)[:, None]

    def pack(self, packets: Sequence[Packet]) -> Bits:
        """Turns packets into scrambled payload bits, with a frame in each column."""
        return self.payloads_of([packet.encode() for packet in packets])

    def unpack(self, decisions: Bits) -> list[Packet | None]:
        """Turns each frame's decisions back into a packet, or into None if its CRC failed."""
        frames = zip(self.bytes_in(decisions), crc_passes(decisions, 32), strict=True)
        return [Packet.decode(raw) if passed else None for raw, passed in frames]

    def payloads_of(self, frames: Sequence[bytes]) -> Bits:
        """Fills each frame's bytes up with zeros, and scrambles them."""
        raw = b"".join(own.ljust(self.frame_bytes, b"\0") for own in frames)
        rows = np.frombuffer(raw, np.uint8).reshape(len(frames), self.frame_bytes)
        return np.ascontiguousarray(np.unpackbits(rows, axis=1, count=len(self._scrambler)).T) ^ self._scrambler

    def bytes_in(self, decisions: Bits) -> list[bytes]:
        bits = 8 * self.frame_bytes
        planes = (decisions[:bits] ^ self._scrambler[:bits]).reshape(self.frame_bytes, 8, -1)
        packed = sum(planes[:, place] * np.uint8(128 >> place) for place in range(8))  # packbits is slow across rows
        return list(map(bytes, np.ascontiguousarray(np.transpose(packed))))
