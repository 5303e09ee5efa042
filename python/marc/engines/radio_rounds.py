"""The `radio` engine with feedback: busy sources on the simulated air, timed while their counted frames arrive."""

import numpy as np

from ..arrays import Bits, Flags
from ..channel.randomness import Draws
from ..harq.protocol import Usage
from ..radio.emulator.air import Air, run_in_step
from ..radio.emulator.settings import AirSettings
from ..radio.formats.air_format import ScheduledFormat
from ..radio.formats.cells import SYMBOLS_IN_A_SAMPLE
from ..radio.formats.control import MOST_FRAMES
from ..radio.mac.simulated import simulated_nodes
from ..schemes.drawing import random_payloads
from ..schemes.outcome import Outcome
from ..schemes.scenario import Scenario

_SETTLING_CYCLES = 32  # not counted: the nodes find one another, their modes and their shares of the air
_CYCLES_OF_A_DEAD_LINK = 100  # with no frame arriving


class _Busy:
    """It is the traffic of all nodes' ends of one source's flow. Frames are numbered from the first that is sent."""

    def __init__(self, payloads: Bits, air: Air) -> None:
        self._payloads, self._air, self.sent_at = payloads, air, list[float]()
        self.arrived_at, self.wrong_bits, self.arrived = list[float](), list[int](), list[bool]()

    def take(self, count: int) -> Bits:
        self.sent_at += [self._air.now] * count
        return self._frames(len(self.sent_at) - count, count)

    def deliver(self, frames: Bits, arrived: Flags) -> None:
        sent = self._frames(len(self.arrived), len(arrived))
        self.wrong_bits += (frames[: len(sent)] != sent).sum(axis=0).tolist()
        self.arrived += arrived.tolist()
        self.arrived_at += [self._air.now] * len(arrived)

    def _frames(self, first: int, count: int) -> Bits:
        return self._payloads.take(np.arange(first, first + count), axis=1, mode="wrap")


class _End:
    """It is one node's traffic: it always has frames if it is a source, and takes those of the others."""

    def __init__(self, own: _Busy | None, flows: list[_Busy]) -> None:
        self._own, self._flows = own, flows

    def waiting(self, peer: int) -> float:
        return 8 * MOST_FRAMES if self._own else 0

    def take(self, peer: int, most: int) -> Bits:
        assert self._own is not None
        return self._own.take(most)

    def deliver(self, peer: int, frames: Bits, arrived: Flags) -> None:
        self._flows[peer].deliver(frames, arrived)

    def restart(self, peer: int) -> None:
        """Does nothing, since no node restarts here."""


def simulate_rounds(
    phy: ScheduledFormat, scenario: Scenario, settings: AirSettings, snr_db: float, draws: Draws
) -> Outcome:
    """Counts a frame of each source for each of the `draws`. All the air's time is charged, with beacons and guards."""
    count, air = len(draws), Air(scenario, settings, snr_db, draws.generator)
    flows = [_Busy(own, air) for own in random_payloads(phy.scheme, draws)]
    ends = {node: _End(flows[node] if node < len(flows) else None, flows) for node in range(len(phy.names))}
    nodes = simulated_nodes(phy, (), settings.timing, draws.generator("run ids"), traffic=ends)
    running = run_in_step(air, nodes, phy.longest_step)
    while air.now < _SETTLING_CYCLES * phy.period:
        next(running)
    began, firsts, sent_before = air.now, [len(own.arrived) for own in flows], dict(air.sent)
    for node in nodes.values():
        assert node.station is not None
        node.station.finished.clear()
    while any(
        len(own.arrived) < first + count
        and air.now - max([*own.arrived_at[-1:], began]) < _CYCLES_OF_A_DEAD_LINK * phy.period
        for own, first in zip(flows, firsts, strict=True)
    ):
        next(running)
    wrong, arrived, delays = (
        np.full((len(flows), count), scenario.payload_bits // 2),
        np.zeros((len(flows), count), bool),
        0.0,
    )
    for source, (own, first) in enumerate(zip(flows, firsts, strict=True)):
        counted = slice(first, first + count)
        found = len(own.arrived[counted])
        wrong[source, :found], arrived[source, :found] = own.wrong_bits[counted], own.arrived[counted]
        delays += sum(np.subtract(own.arrived_at[counted], own.sent_at[counted][:found]) * own.arrived[counted])
    # A source that is done goes on sending, so the time is shared among all the frames that it brought.
    rounds = max(sum(len(own.arrived) - first for own, first in zip(flows, firsts, strict=True)) / len(flows), 1)
    finished = [
        own for n, node in nodes.items() if node.station for own in node.station.finished if phy.flows[own.flow][1] == n
    ]
    weights = [own.frames for own in finished] or None
    powers = {node: 10 ** (phy.network.power_db(node) / 10) for node in air.sent}
    usage = Usage(
        *np.broadcast_arrays(
            np.full(count, (air.now - began) * SYMBOLS_IN_A_SAMPLE / rounds),
            sum((air.sent[node] - sent_before.get(node, 0)) * powers[node] for node in air.sent)
            * SYMBOLS_IN_A_SAMPLE
            / rounds,
            delays * SYMBOLS_IN_A_SAMPLE / count,
            np.average([own.retransmissions for own in finished] or [0], weights=weights) * len(flows),
            np.average([phy.modes[own.mode].bits for own in finished] or [0], weights=weights),
        )
    )
    return Outcome(wrong, count, undelivered=~arrived, usage=np.array(usage))
