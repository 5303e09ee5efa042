"""Network addresses, and UDP at the two ends of the link. Everything is on loopback unless a host is named."""

import contextlib
import socket
import threading
import weakref
from typing import Any

from ...errors import InputError
from .datagrams import MAX_DATAGRAM
from .live_queue import LiveQueue

LOOPBACK = "127.0.0.1"
_NAP_SECONDS = 0.1


def parse_address(text: str) -> tuple[str, int]:
    host, _, port = text.strip().rpartition(":")
    if not (port.isascii() and port.isdigit() and int(port) < 65535):
        raise InputError(f"address {text} is not allowed; allowed: PORT (on loopback), HOST:PORT or [IPV6]:PORT")
    return host.removeprefix("[").removesuffix("]") or LOOPBACK, int(port)


def next_port(address: str, steps: int) -> str:
    """Gives the address so many ports further on. Port 0, which stands for any free one, stays."""
    host, port = parse_address(address)
    return f"[{host}]:{port and port + steps}" if steps else address


def _udp_socket(text: str) -> tuple[socket.socket, Any]:
    """Makes a UDP socket for an address, and gives both. A name with IPv4 and IPv6 addresses stands for IPv4."""
    try:
        found = socket.getaddrinfo(*parse_address(text), type=socket.SOCK_DGRAM)
        family, *_, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        return socket.socket(family, socket.SOCK_DGRAM), address
    except (OSError, UnicodeError) as error:
        raise InputError(f"UDP address {text}: {getattr(error, 'strerror', error)}") from None


class UdpInput:
    """It puts the datagrams that arrive at a UDP address into `queue`, until it is discarded."""

    def __init__(self, address: str, queue: LiveQueue) -> None:
        self.queue = queue
        listener, own_address = _udp_socket(address)
        with contextlib.suppress(OSError):  # Linux gives what it allows; others refuse
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
        try:
            listener.bind(own_address)
        except OSError as error:
            listener.close()
            raise InputError(f"cannot listen for UDP on {address}: {error.strerror}") from None
        discarded = threading.Event()
        # Read at once, so that what has to be dropped is dropped here, and counted, not in the kernel.
        thread = threading.Thread(target=_listen, args=(listener, self.queue, discarded), daemon=True)
        thread.start()
        weakref.finalize(self, _stop_listening, thread, discarded)


def _listen(listener: socket.socket, queue: LiveQueue, discarded: threading.Event) -> None:
    with listener:
        listener.settimeout(_NAP_SECONDS)
        while not discarded.is_set():
            try:
                queue.put(listener.recv(MAX_DATAGRAM))
            except TimeoutError:
                continue


def _stop_listening(thread: threading.Thread, discarded: threading.Event) -> None:
    discarded.set()
    if thread is not threading.current_thread():
        thread.join(10 * _NAP_SECONDS)  # so that the port is free for whoever comes next


class UdpOutput:
    """Source 1's datagrams go to the port, and each further source's to the next. Nobody need be listening."""

    def __init__(self, address: str) -> None:
        self._socket, (self._host, self._port, *self._scope) = _udp_socket(address)
        weakref.finalize(self, self._socket.close)
        if self._socket.getsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF) < MAX_DATAGRAM:  # as on macOS
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 2 * MAX_DATAGRAM)
        if not self._port:
            raise InputError(f"UDP address {address}: nothing can be sent to port 0; allowed: 1 to 65534")
        self.unsent = 0
        self.problem = ""  # why the latest of them was not sent

    def send(self, source: int, datagram: bytes) -> None:
        try:
            self._socket.sendto(datagram, (self._host, self._port + source, *self._scope))
        except (OSError, OverflowError) as error:  # a later source's port may lie beyond 65535
            self.unsent += 1
            self.problem = f"datagrams cannot be sent to {self._host}: {getattr(error, 'strerror', error)}"
