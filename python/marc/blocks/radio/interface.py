"""A node's IP interface, between this computer and the node's queues."""

from collections import Counter
from collections.abc import Sequence

from ...errors import InputError
from ...radio.formats.air_format import AirFormat
from ...radio.transport.packets import Kind
from ...radio.transport.routes import Routes
from ...radio.transport.tcp import thinned
from ...radio.transport.tun import Tun
from .inlet import Inlet


def check_interface(phy: AirFormat, tun: str, addresses: Sequence[str], has_key: bool, no_key: bool) -> None:
    problems = {
        "a key and no_key (--no-key) contradict each other": has_key and no_key,
        "an address (--address) needs a tun interface (--tun)": addresses and not tun,
        "tun needs a way back; allowed: a scenario with feedback, such as adaptive": tun
        and not phy.settings.has_feedback,
        "tun lets whoever is in range into this computer, so it needs a key (--key FILE, made by `marc key FILE`), "
        "or no_key (--no-key) on a band that forbids encryption": tun and not (has_key or no_key),
    }
    for problem in filter(problems.get, problems):
        raise InputError(problem)


class Interface:
    def __init__(self, name: str, addresses: Sequence[str], inlet: Inlet) -> None:
        self._tun, self._inlet, self._routes, self._refused = Tun(name, addresses), inlet, Routes(), 0

    def deliver(self, peer: int, packet: bytes) -> None:
        self._routes.learn(packet, peer)
        self._refused += not self._tun.deliver(packet)

    def work(self, peers: Sequence[int], counts: Counter[str]) -> None:
        """Queues what this computer has sent. A packet whose way is not known goes to all the `peers` on the air."""
        for packet in thinned(self._tun.packets()):
            self._inlet.put(packet, self._routes.peers_for(packet, peers), Kind.IP)
        counts["refused by the interface"] = self._refused
