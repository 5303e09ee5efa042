"""What a node has heard of the others: which run of each is on the air, its latest report, and its links."""

from dataclasses import dataclass

from ..formats.air_format import ScheduledFormat
from ..formats.control import LinkReport, Report, unwrapped
from .links import LinkMeter

_ALIVE_CYCLES = 10
_KEPT_RUNS = 8
_MIXER = 40_503  # makes an epoch depend on the order of its two run ids


@dataclass
class Peer:
    report: Report
    heard_at: float  # in cycles
    meter: LinkMeter
    serial: int  # of its report, without wrapping
    earlier_runs: list[int]
    is_new: bool = True  # whether the report has yet to be repeated
    has_just_come: bool = True  # whether it is the first after a start or a long silence


class Peers:
    """It belongs to the node with this `number` and `run` id. Its clock, `now`, counts cycles."""

    def __init__(self, phy: ScheduledFormat, number: int, run: int) -> None:
        self._phy, self._number, self.run, self.now = phy, number, run, 0.0
        self.known: dict[int, Peer] = {}

    def take(self, report: Report, snr_db: float | None) -> bool:
        """Takes a report, which has an SNR if it came from its author. It tells whether that is the newest."""
        if report.node == self._number or report.node >= len(self._phy.names):
            return False
        peer = self.known.get(report.node)
        is_alive = peer is not None and self.is_alive(report.node)
        if peer and is_alive and report.run in peer.earlier_runs:
            return False  # a relay has repeated it late
        if peer is None or peer.report.run != report.run or not is_alive:
            earlier = [*peer.earlier_runs, peer.report.run][-_KEPT_RUNS:] if peer else []
            runs = [run for run in earlier if run != report.run]
            peer = Peer(report, self.now, LinkMeter(report.serial), report.serial - 1, runs)
            self.known[report.node] = peer
        if snr_db is None:
            peer.meter.learn_of(report.serial)
        else:
            peer.meter.hear(report.serial, snr_db)
        if (serial := unwrapped(report.serial, peer.serial)) <= peer.serial:
            return False
        peer.has_just_come = peer.report is report
        peer.report, peer.serial, peer.heard_at, peer.is_new = report, serial, self.now, True
        return True

    def is_alive(self, node: int) -> bool:
        return node == self._number or (node in self.known and self.now - self.known[node].heard_at < _ALIVE_CYCLES)

    def epoch(self, flow: int) -> int | None:
        """Gives the number that names the present runs of a flow's two ends, or None unless both are known."""
        runs = {node: peer.report.run for node, peer in self.known.items()} | {self._number: self.run}
        origin, sink = self._phy.flows[flow]
        return (runs[origin] * _MIXER + runs[sink]) % 2**16 if origin in runs and sink in runs else None

    def own_links(self) -> tuple[LinkReport, ...]:
        """Reports on the links into this node over which frames may come."""
        hops = self._phy.network.hops(self._phy.relays)
        used = (node for node in self.known if (node, self._number) in hops or (self._number, node) in hops)
        return tuple(self.known[node].meter.report(node) for node in used if self.is_alive(node))

    def link(self, sender: int, receiver: int) -> LinkReport | None:
        if sender == receiver or not (self.is_alive(sender) and self.is_alive(receiver)):
            return None
        if receiver == self._number:
            return self.known[sender].meter.report(sender)
        return next((own for own in self.known[receiver].report.links if own.sender == sender), None)
