"""Which of a node's peers an IP packet is for."""

from collections.abc import Sequence

_MOST_ADDRESSES = 4096
_ADDRESSES = {4: (slice(12, 16), slice(16, 20)), 6: (slice(8, 24), slice(24, 40))}  # the sender's and the receiver's


class Routes:
    """It learns, as a switch does, behind which peer each address lies."""

    def __init__(self) -> None:
        self._peers: dict[bytes, int] = {}  # the latest last

    def learn(self, packet: bytes, peer: int) -> None:
        address = _address(packet, 0)
        self._peers.pop(address, None)
        self._peers[address] = peer
        if len(self._peers) > _MOST_ADDRESSES:
            del self._peers[next(iter(self._peers))]

    def peers_for(self, packet: bytes, peers: Sequence[int]) -> Sequence[int]:
        """Gives the peer that has a packet's address, or all the `peers` if that is not known or is a group's."""
        peer = self._peers.get(_address(packet, 1))
        return peers if peer is None else [peer]


def _address(packet: bytes, end: int) -> bytes:
    return packet[_ADDRESSES[packet[0] >> 4][end]] if packet and packet[0] >> 4 in _ADDRESSES else b""
