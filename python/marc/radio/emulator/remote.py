"""The simulated air for nodes in other processes: a server on loopback, and its client."""

import contextlib
import copy
import errno
import json
import logging
import os
import socket
import socketserver
import struct
import weakref
from io import BufferedIOBase
from logging.handlers import BufferingHandler
from typing import IO, Any

import numpy as np

from ...errors import InputError, RadioError
from ..mac.health import SILENT_SECONDS
from ..mac.timed import TimedBurst
from ..transport.sockets import LOOPBACK, parse_address
from .air import Air
from .service import CHUNK, Radios, SharedAir

_LONGEST_BURST, _MOST_WARNINGS = 1 << 20, 100
_MESSAGE = struct.Struct("!cBqI")  # kind, node, device time, number of samples
_SWITCH_ON, _RESUME, _SWITCH_OFF, _RECEIVE, _TRANSMIT, _ANSWER = b"o", b"c", b"f", b"r", b"t", b"a"
_DESCRIBE, _CHANGE = b"d", b"x"


def _warm_up(air: Air) -> None:
    """Loads the air's kernels, which may take longer than a node waits for an answer."""
    air = copy.deepcopy(air)
    for node in range(len(air.names)):
        air.switch_on(node)
    now = air.receive(0, CHUNK).time
    air.transmit(0, TimedBurst(now + 2 * CHUNK, np.ones(CHUNK, np.complex64)))


class AirServer(socketserver.ThreadingTCPServer):
    """Serves on loopback only. A node's radio goes off when its connection closes."""

    daemon_threads = True
    allow_reuse_address = os.name == "posix"  # on Windows that would let two servers have one port

    def __init__(self, air: SharedAir, port: int) -> None:
        self.air = air
        _warm_up(air.air)
        try:
            super().__init__((LOOPBACK, port), _Connection)
        except OSError as error:
            raise InputError(f"--port {port}: {error.strerror}; allowed: a free port, or 0 for any") from None


class _Connection(socketserver.StreamRequestHandler):
    server: AirServer
    disable_nagle_algorithm = True

    def handle(self) -> None:
        self._switched_on: set[int] = set()
        with contextlib.suppress(OSError):
            while True:
                kind, node, burst = _read(self.rfile)
                if node >= len(self.server.air.air.names):
                    return
                self.connection.sendall(_encode(_ANSWER, node, self._answer(kind, node, burst)))

    def finish(self) -> None:
        for node in self._switched_on:
            self.server.air.switch_off(node)
        super().finish()

    def _answer(self, kind: bytes, node: int, burst: TimedBurst) -> TimedBurst:
        """Carries out a client's request. It gives any samples asked for, or else success in place of a time."""
        air, done = self.server.air, False
        if kind == _RECEIVE:
            return air.receive(node)
        if kind == _DESCRIBE:
            return _as_samples(air.radios())
        if kind == _CHANGE:
            return _as_samples(_changed(air, burst.samples.tobytes()))
        if kind == _TRANSMIT:
            done = air.transmit(node, burst)
        elif kind in (_SWITCH_ON, _RESUME) and (done := air.switch_on(node, resume=kind == _RESUME)):
            self._switched_on.add(node)
        elif kind == _SWITCH_OFF and (done := node in self._switched_on):
            self._switched_on.remove(node)
            air.switch_off(node)
        return TimedBurst(done, burst.samples[:0])


def _changed(air: SharedAir, request: bytes) -> dict[str, Any]:
    """Makes the changes that a client asks for, and gives the air's time and any warnings, or else the cause."""
    warnings, logger = BufferingHandler(_MOST_WARNINGS), logging.getLogger(__name__.partition(".radio.")[0])
    logger.addHandler(warnings)
    try:
        seconds = air.change(**json.loads(request))
    except (InputError, ValueError, TypeError) as error:
        return {"error": str(error)}
    finally:
        logger.removeHandler(warnings)
    return {"seconds": seconds, "warnings": [record.getMessage() for record in warnings.buffer]}


def _as_samples(value: Any) -> TimedBurst:
    """Packs JSON into the place of a message's samples."""
    text = json.dumps(value, default=str).encode()
    return TimedBurst(0, np.frombuffer(text + b" " * (-len(text) % 8), np.complex64))


class RemoteAir:
    """It stands for a `SharedAir` in another process. The connection lasts until this is discarded."""

    def __init__(self, address: str) -> None:
        try:
            self._socket = socket.create_connection(parse_address(address), timeout=SILENT_SECONDS)
        except (OSError, UnicodeError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(
                f"no simulated air at {address} ({cause}); start one with `marc air`, and give the port that it prints"
            ) from None
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._answers = self._socket.makefile("rb")
        for end in self._answers, self._socket:
            weakref.finalize(self, end.close).atexit = False  # a graph may still be running then
        if not (text := self._ask(_DESCRIBE, 0).samples.tobytes()):
            raise InputError("the simulated air is that of an older gr-marc; start `marc air` again")
        self._radios = Radios(*json.loads(text))

    def radios(self) -> Radios:
        return self._radios

    def change(self, **changes: Any) -> float:
        answer = json.loads(self._ask(_CHANGE, 0, _as_samples(changes)).samples.tobytes())
        if "error" in answer:
            raise InputError(answer["error"])
        for warning in answer["warnings"]:
            logging.getLogger(__name__).warning("%s", warning)
        return float(answer["seconds"])

    def switch_on(self, node: int, *, resume: bool = False) -> bool:
        return bool(self._ask(_RESUME if resume else _SWITCH_ON, node).time)

    def switch_off(self, node: int) -> None:
        with contextlib.suppress(OSError):  # with the air gone, it is off
            self._ask(_SWITCH_OFF, node)

    def transmit(self, node: int, burst: TimedBurst) -> bool:
        return bool(self._ask(_TRANSMIT, node, burst).time)

    def receive(self, node: int) -> TimedBurst:
        time, samples, _ = self._ask(_RECEIVE, node)
        antennas = self.radios().antennas[node]
        return TimedBurst(time, samples if antennas == 1 else samples.reshape(-1, antennas))

    def _ask(self, kind: bytes, node: int, burst: TimedBurst | None = None) -> TimedBurst:
        try:
            self._socket.sendall(_encode(kind, node, burst or TimedBurst(0, np.empty(0, np.complex64))))
            return _read(self._answers)[2]
        except TimeoutError:
            self._socket.shutdown(socket.SHUT_RDWR)
            raise RadioError(f"the simulated radio has given no samples for {SILENT_SECONDS} s") from None
        except ConnectionError:
            raise ConnectionResetError(errno.ECONNRESET, "the simulated air has stopped") from None


def _encode(kind: bytes, node: int, burst: TimedBurst) -> bytes:
    return _MESSAGE.pack(kind, node, burst.time, burst.samples.size) + burst.samples.tobytes()


def _read(stream: IO[bytes] | BufferedIOBase) -> tuple[bytes, int, TimedBurst]:
    def exactly(size: int) -> bytes:
        if len(data := stream.read(size)) < size:
            raise ConnectionResetError
        return data

    kind, node, device_time, count = _MESSAGE.unpack(exactly(_MESSAGE.size))
    if count > _LONGEST_BURST:
        raise ConnectionResetError
    return kind, node, TimedBurst(device_time, np.frombuffer(exactly(8 * count), np.complex64).copy())
