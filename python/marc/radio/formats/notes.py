"""The note in each burst of air format 2: a piece of the sender's description, or the run ids that a relay heard.

A description is the sender's settings. With it a recording decodes alone, and a node can say how another differs.
"""

import contextlib
import inspect
import json
import re
import struct
from collections.abc import Mapping
from typing import Any

from ...errors import InputError
from ...schemes.scenario import Scenario
from ..waveforms.header import NOTE_CODE
from .profiles import digest_of, keys_of_the_nodes

PLUG_IN_MARK = "plug-ins"  # in a description, beside the keys
_DESCRIPTION, _RUNS = 1, 2  # the kinds of note; a receiver ignores any other
_PIECE, _RUN_IDS = struct.Struct("!BHBB12s"), struct.Struct("!B8H")
_PIECE_BYTES, _MOST_PIECES, _MOST_KEPT = 12, 255, 64
# Each of these takes one byte. Never change the list: recordings rely on it.
_WORDS = """
    scheme jncd multirelay code nr-ldpc code_rate info_bits crc_bits modulation bpsk qpsk 16qam 64qam 256qam iterations
    waveform ofdm sources relays traffic two-way simultaneous relay selective none pilots network_coding
    relay_redundancy algorithm relay_error posterior header_bits header_scale log learn_relay_error refine_channel
    interleaver auto dealt ranked stop_early demapper_feedback access network_code relay_code feedback link_adaptation
    retransmissions retransmission_size combining scheduler plug-ins
"""
_TOKENS = [*(f'"{word}"'.encode() for word in _WORDS.split()), b"true", b"false"]
_ANY_TOKEN = re.compile(b"|".join(map(re.escape, _TOKENS)))


def description_of(scenario: Scenario) -> dict[str, Any]:
    """Describes a node's settings as its notes do."""
    keys: dict[str, Any] = json.loads(json.dumps(keys_of_the_nodes(scenario), default=str))
    return keys | plug_in_mark(scenario)


def plug_in_mark(scenario: Scenario) -> dict[str, str]:
    """Gives a digest of the source text of the nodes' plug-ins under `PLUG_IN_MARK`, if they have any that is known."""
    with contextlib.suppress(OSError, TypeError):
        classes = [own.implementation for own in scenario.plug_ins() if own.implementation.key != "fading"]
        if words := [word for own in classes for word in inspect.getsource(own).split()]:
            return {PLUG_IN_MARK: f"{digest_of(words):04x}"}
    return {}


def description_notes(description: Mapping[str, Any]) -> list[bytes]:
    """Cuts a description into the notes that carry it."""
    text = json.dumps(description, sort_keys=True, separators=(",", ":"))
    packed = _ANY_TOKEN.sub(lambda found: bytes([128 + _TOKENS.index(found[0])]), text.encode())
    pieces = [packed[first : first + _PIECE_BYTES] for first in range(0, len(packed), _PIECE_BYTES)]
    if len(pieces) > _MOST_PIECES:
        limit = _MOST_PIECES * _PIECE_BYTES
        raise InputError(f"these settings take {len(packed)} bytes to describe on the air; the limit is {limit}")
    return [_PIECE.pack(_DESCRIPTION, digest_of([text]), n, len(pieces), piece) for n, piece in enumerate(pieces)]


def runs_note(runs: Mapping[int, int]) -> bytes:
    return _RUN_IDS.pack(_RUNS, *(runs.get(source, 0) for source in range(8)))


def runs_in(note: bytes | None) -> dict[int, int]:
    """Gives the run id of each source that a note names."""
    if not note or note[0] != _RUNS:
        return {}
    return {source: run for source, run in enumerate(_RUN_IDS.unpack(note)[1:]) if run}


class Descriptions:
    """It gathers descriptions from their notes. Nodes with equal ones help each other to complete them."""

    def __init__(self) -> None:
        self._pieces: dict[tuple[int, int], dict[int, bytes]] = {}  # by check and count, and then by number
        self._whole: dict[tuple[int, int], dict[str, Any]] = {}

    def add(self, note: bytes | None) -> dict[str, Any] | None:
        """Takes any note, and gives the description that it is a part of, if that is whole by now."""
        if not note or note[0] != _DESCRIPTION or len(note) != NOTE_CODE.size:
            return None
        _, check, number, count, piece = _PIECE.unpack(note)
        if (check, count) not in self._whole and number < count:
            pieces = self._pieces.setdefault((check, count), {})
            pieces[number] = piece
            if len(pieces) == count and (found := _unpacked(b"".join(map(pieces.__getitem__, range(count))), check)):
                self._whole[check, count] = found
            if len(self._pieces) > _MOST_KEPT:
                del self._pieces[oldest := next(iter(self._pieces))]
                self._whole.pop(oldest, None)
        return self._whole.get((check, count))


def _unpacked(packed: bytes, check: int) -> dict[str, Any] | None:
    with contextlib.suppress(IndexError, ValueError, RecursionError):
        text = b"".join(_TOKENS[own - 128] if own >= 128 else bytes([own]) for own in packed.rstrip(b"\0")).decode()
        if digest_of([text]) == check and isinstance(found := json.loads(text), dict):
            return found
    return None
