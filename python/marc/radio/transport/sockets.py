"""Network addresses, and UDP at the two ends of the link. Everything is on loopback unless a host is named."""

import contextlib
import socket
import threading
from collections.abc import Iterator

from ...errors import InputError
from .datagrams import MAX_DATAGRAM, DatagramQueue
from .packets import Packet

LOOPBACK = "127.0.0.1"


def parse_address(text: str) -> tuple[str, int]:
    host, _, port = text.strip().rpartition(":")
    if not (port.isascii() and port.isdigit() and int(port) < 65535):
        raise InputError(f"address {text} is not allowed; allowed: PORT (on loopback) or HOST:PORT")
    return host or LOOPBACK, int(port)


class UdpInput:
    def __init__(self, address: str, capacity: int) -> None:
        self.queue = DatagramQueue(capacity)
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
        try:
            self._socket.bind(parse_address(address))
        except OSError as error:
            raise InputError(f"cannot listen for UDP on {address}: {error.strerror}") from None
        # Read at once, so that what has to be dropped is dropped here, and counted, not in the kernel.
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        while True:
            self.queue.put(self._socket.recv(MAX_DATAGRAM))

    def packets(self) -> Iterator[Packet]:
        """Without end: idle packets keep the slots, and everyone's lock, alive."""
        while True:
            yield self.queue.packets.popleft() if self.queue.packets else Packet()


class UdpOutput:
    """Source 1's datagrams go to the port, and source 2's to the next."""

    def __init__(self, address: str) -> None:
        self._host, self._port = parse_address(address)
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)

    def send(self, source: int, datagram: bytes) -> None:
        with contextlib.suppress(OSError):  # as with any UDP, nobody need be listening
            self._socket.sendto(datagram, (self._host, self._port + source))
