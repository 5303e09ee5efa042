"""An IP interface of this computer, through Linux's TUN device."""

import contextlib
import errno
import getpass
import ipaddress
import os
import re
import socket
import struct
import sys
import weakref
from collections.abc import Iterator, Sequence

import psutil

from ...errors import InputError, RadioError
from .datagrams import MAX_DATAGRAM

Address = ipaddress.IPv4Interface | ipaddress.IPv6Interface

_DEVICE = "/dev/net/tun"
_TUNSETIFF, _IFF_TUN, _IFF_NO_PI, _IFF_UP = 0x400454CA, 0x1, 0x1000, 0x1
_SIOCGIFFLAGS, _SIOCSIFFLAGS, _SIOCSIFADDR, _SIOCSIFNETMASK = 0x8913, 0x8914, 0x8916, 0x891C
_REQUEST_BYTES = 40
_MOST_AT_ONCE = 512  # packets, so that a flood does not hold the samples up


class Tun:
    """It makes the interface with this `name`, or opens one that was made for this user, until it is discarded.

    With `addresses`, it sets those and brings the interface up. It goes on working while the interface is down, or
    has moved to another network namespace.
    """

    def __init__(self, name: str, addresses: Sequence[str] = ()) -> None:
        if not re.fullmatch(r"\w[\w.-]{0,14}", name, re.ASCII):
            raise InputError(
                f"tun: {name} is not allowed; allowed: up to 15 letters, digits, dots and dashes, as in marc0"
            )
        self.name, self._addresses = name, _parsed(addresses)
        if sys.platform != "linux" or not os.path.exists(_DEVICE):  # noqa: PTH110
            raise InputError(
                f"this system has no TUN device ({_DEVICE} of Linux); files, datagrams and PDUs work without one"
            )
        try:
            self._file = os.open(_DEVICE, os.O_RDWR | os.O_NONBLOCK)
            weakref.finalize(self, os.close, self._file)
            self._request(self._file, _TUNSETIFF, struct.pack("H", _IFF_TUN | _IFF_NO_PI))
            self._configure()
        except PermissionError:
            raise InputError(
                f"this user may not set up {name}; an administrator can, with: {self._command()}"
            ) from None
        except OSError as error:
            causes = {errno.EBUSY: "another program has it open", errno.EINVAL: "it is not a TUN interface"}
            raise InputError(
                f"tun: {name} cannot be used, since {causes.get(error.errno or 0, error.strerror)}"
            ) from None

    def packets(self) -> Iterator[bytes]:
        """Gives the packets that this computer has sent since the last call."""
        try:
            for _ in range(_MOST_AT_ONCE):
                yield os.read(self._file, MAX_DATAGRAM)
        except BlockingIOError:
            return
        except OSError:
            raise RadioError(f"the interface {self.name} has been deleted") from None

    def deliver(self, packet: bytes) -> bool:
        """Hands a packet to this computer. It gives False if that refuses it, as while the interface is down."""
        with contextlib.suppress(OSError):
            return os.write(self._file, packet) > 0
        return False

    def _request(self, file: int, request: int, value: bytes = b"") -> bytes:
        import fcntl  # which only Unix has

        named = self.name.encode().ljust(16, b"\0") + value
        return fcntl.ioctl(file, request, named.ljust(_REQUEST_BYTES, b"\0"))[16:]

    def _configure(self) -> None:
        """Sets only what is not yet so, since an administrator may have done it all for this user."""
        import fcntl

        if not self._addresses:
            return
        present = {own.address.partition("%")[0] for own in psutil.net_if_addrs().get(self.name, ())}
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as control:
            (flags,) = struct.unpack_from("H", self._request(control.fileno(), _SIOCGIFFLAGS))
            if not flags & _IFF_UP:
                self._request(control.fileno(), _SIOCSIFFLAGS, struct.pack("H", flags | _IFF_UP))
            for own in (own for own in self._addresses if str(own.ip) not in present):
                if own.version == 4:
                    for request, value in (_SIOCSIFADDR, own.ip), (_SIOCSIFNETMASK, own.netmask):
                        self._request(control.fileno(), request, struct.pack("HH4s", socket.AF_INET, 0, value.packed))
                    continue
                with socket.socket(socket.AF_INET6, socket.SOCK_DGRAM) as control6:
                    value6 = struct.pack(
                        "16sIi", own.ip.packed, own.network.prefixlen, socket.if_nametoindex(self.name)
                    )
                    fcntl.ioctl(control6, _SIOCSIFADDR, value6)

    def _command(self) -> str:
        made = self.name in psutil.net_if_stats()
        steps = [f"ip tuntap add dev {self.name} mode tun user {getpass.getuser()}"]
        steps = [f"ip link delete {self.name}"] * made + steps
        steps += [f"ip address add {own} dev {self.name}" for own in self._addresses]
        return " && ".join(f"sudo {step}" for step in [*steps, f"ip link set {self.name} up"])


def _parsed(addresses: Sequence[str]) -> list[Address]:
    parsed: list[Address] = []
    for text in addresses:
        try:
            parsed.append(ipaddress.ip_interface(text.strip() if "/" in text else ""))
        except ValueError:
            raise InputError(f"address: {text} is not allowed; allowed: such as 10.0.0.1/24 or fd00::1/64") from None
    if sum(own.version == 4 for own in parsed) > 1:
        raise InputError(
            "address: one of IPv4 is allowed, beside any of IPv6; `ip address add` gives an interface more"
        )
    return parsed
