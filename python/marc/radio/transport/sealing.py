"""Authenticated encryption of packets from end to end, with ChaCha20-Poly1305 (RFC 8439).

Each run of a sender draws a session id, and HKDF (RFC 5869) makes a key for that session and direction alone. The nonce
counts the session's packets, so none repeats under one key, whatever restarts.
"""

import hashlib
import secrets
from collections import Counter
from pathlib import Path

import platformdirs
from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import ChaCha20Poly1305
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF

from ...errors import InputError
from ...output_files import naming, prepare_folder
from .keys import Key
from .packets import HEADER_BYTES, NUMBERS, Kind, Packet

_SESSION_BYTES, _TAG_BYTES, _COUNT_BYTES = 8, 16, 5
OVERHEAD = _SESSION_BYTES + HEADER_BYTES + _TAG_BYTES


def sealed_capacity(capacity: int) -> int:
    """Gives the data that a packet can have, if it has to fit a frame's `capacity` once it is sealed."""
    if capacity <= OVERHEAD:
        raise InputError(
            f"these frames are too short for a key; allowed: {8 * (OVERHEAD + 1 - capacity)} more info_bits"
        )
    return capacity - OVERHEAD


def memory_folder() -> Path:
    """Gives the folder in which receivers note how far each session has come, and makes sure that they can."""
    folder = platformdirs.user_state_path("gr-marc") / "sessions"
    prepare_folder(folder, "the memory of a key's sessions")
    return folder


def _cipher(key: Key, session: bytes, direction: str) -> ChaCha20Poly1305:
    return ChaCha20Poly1305(HKDF(SHA256(), 32, session, f"gr-marc 1 {direction}".encode()).derive(key.secret))


class Sealer:
    """It seals packets for a `direction`, such as "source1 to destination", with their data filled to `padded`."""

    def __init__(self, key: Key, direction: str, padded: int = 0) -> None:
        self._session, self._count, self._padded = secrets.token_bytes(_SESSION_BYTES), 0, padded
        self._cipher = _cipher(key, self._session, direction)

    def seal(self, packet: Packet) -> Packet:
        self._count += 1
        plain = packet.encode().ljust(HEADER_BYTES + self._padded, b"\0")
        sealed = self._cipher.encrypt(self._count.to_bytes(12, "big"), plain, None)
        return Packet(Kind.SEALED, *divmod(self._count, NUMBERS), self._session + sealed)


class _Session:
    """It holds a session's cipher and its latest count. A `file` keeps that count beyond a restart or a kill."""

    def __init__(self, cipher: ChaCha20Poly1305, file: Path | None) -> None:
        self.cipher, self._file = cipher, file
        self.count = int.from_bytes(file.read_bytes(), "big") if file and file.exists() else 0

    def reach(self, count: int) -> None:
        if self._file:
            with naming(self._file), self._file.open("r+b" if self._file.exists() else "wb", 0) as file:
                file.write(count.to_bytes(_COUNT_BYTES, "big"))
        self.count = count


class Opener:
    """It opens the packets of one direction, and `counts` those that it drops.

    Packets come in order, so one that counts no higher than an earlier one is a replay. With a `memory`, that holds
    across restarts too.
    """

    def __init__(self, key: Key, direction: str, counts: Counter[str], memory: Path | None) -> None:
        self._key, self._direction, self._counts, self._memory = key, direction, counts, memory
        self._sessions: dict[bytes, _Session] = {}  # only a holder of the key can add to them

    def open(self, packet: Packet) -> Packet | None:
        if packet.kind != Kind.SEALED:
            self._counts["unsealed"] += 1
            return None
        name, count = packet.data[:_SESSION_BYTES], packet.tag * NUMBERS + packet.number
        known = self._sessions.get(name)
        cipher = known.cipher if known else _cipher(self._key, name, self._direction)
        try:
            plain = cipher.decrypt(count.to_bytes(12, "big"), packet.data[_SESSION_BYTES:], None)
        except InvalidTag:
            self._counts["forged"] += 1
            return None
        if known is None:
            file_name = hashlib.sha256(name + self._direction.encode()).hexdigest()[:32]
            known = self._sessions[name] = _Session(cipher, self._memory / file_name if self._memory else None)
        if count <= known.count:
            self._counts["replayed"] += 1
            return None
        known.reach(count)
        return Packet.decode(plain)
