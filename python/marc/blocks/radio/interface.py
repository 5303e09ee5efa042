"""A node's IP interface, between this computer and the node's queues."""

from collections import Counter
from collections.abc import Sequence

from ...errors import InputError
from ...radio.formats.air_format import AirFormat
from ...radio.transport.acknowledgements import RoundTripFloor, thinned
from ...radio.transport.packets import Kind
from ...radio.transport.routes import Routes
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
    """It queues what this computer sends, and hands it what arrives."""

    def __init__(self, name: str, addresses: Sequence[str], inlet: Inlet) -> None:
        self._tun, self._inlet, self._routes, self._floor = Tun(name, addresses), inlet, Routes(), RoundTripFloor()

    def deliver(self, peer: int, packet: bytes) -> None:
        self._routes.learn(packet, peer)
        self._floor.put(packet)

    def take_in(self, peers: Sequence[int], least_round_trip: float) -> None:
        """Queues what this computer has sent. A packet whose way is not known goes to all the `peers` on the air."""
        self._floor.least = least_round_trip
        for packet in thinned(self._tun.packets()):
            self._floor.note_sent(packet)
            self._inlet.put(packet, self._routes.peers_for(packet, peers), Kind.IP)

    def advance(self, seconds: float, counts: Counter[str]) -> None:
        """Lets air time pass, and hands this computer what is due."""
        counts["refused by the interface"] += sum(not self._tun.deliver(own) for own in self._floor.advance(seconds))
