"""The `radio` engine with feedback: busy sources on the simulated air, timed while their counted frames arrive."""

import numpy as np

from ..arrays import Bits, Flags, Reals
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
_FRAMES_IN_A_TRIAL = 128  # which are several rounds, and count as one observation
_CYCLES_OF_A_DEAD_LINK = 100  # with no frame arriving


class _Busy:
    """It is the traffic of all nodes' ends of one source's flow. Frames are numbered from the first that is sent."""

    def __init__(self, payloads: Bits, air: Air) -> None:
        self._payloads, self._air, self._sent_at = payloads, air, list[float]()
        self._frames_over: list[tuple[int, bool, float]] = []  # wrong bits, arrival, and the delay
        self._first, self._sent_before, self._heard_at = 0, 0, 0.0

    @property
    def counted(self) -> int:
        return len(self._frames_over) - self._first

    @property
    def started(self) -> int:
        """It counts the frames that were first sent since counting began."""
        return len(self._sent_at) - self._sent_before

    @property
    def silence(self) -> float:
        return self._air.now - self._heard_at

    def start_counting(self) -> None:
        self._first, self._sent_before, self._heard_at = len(self._frames_over), len(self._sent_at), self._air.now

    def outcome(self, count: int) -> Reals:
        """Gives the three figures of so many counted frames. Those that never came are wrong in half their bits."""
        never = len(self._payloads) // 2, False, 0.0
        return np.array((self._frames_over[self._first :] + [never] * count)[:count]).T

    def starts(self, count: int) -> Reals:
        """Gives the times by which so many equal shares of the `started` frames had been sent."""
        return np.quantile(self._sent_at[self._sent_before :] or [self._air.now], np.arange(1, count + 1) / count)

    def take(self, count: int) -> Bits:
        self._sent_at += [self._air.now] * count
        return self._frames(len(self._sent_at) - count, count)

    def deliver(self, frames: Bits, arrived: Flags) -> None:
        first, now = len(self._frames_over), self._air.now
        wrong = (frames[: len(self._payloads)] != self._frames(first, len(arrived))).sum(axis=0)
        self._frames_over += [(*own, now - self._sent_at[first]) for own in zip(wrong, arrived, strict=True)]
        self._heard_at = now

    def _frames(self, first: int, count: int) -> Bits:
        return self._payloads.take(np.arange(first, first + count), axis=1, mode="wrap")


class _End:
    """It is one node's traffic: it always has frames if it is a source, and takes those of the others."""

    def __init__(self, own: _Busy | None, flows: list[_Busy]) -> None:
        self._own, self._flows = own, flows

    def waiting(self, peer: int) -> float:
        return 8 * MOST_FRAMES if self._own else 0

    def is_bulk(self, peer: int) -> bool:
        return True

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
    stations = [own.station for own in nodes.values() if own.station]
    while air.now < _SETTLING_CYCLES * phy.period:
        next(running)
    began, sent_before = air.now, air.sent.copy()
    for own in flows:
        own.start_counting()
    for station in stations:
        station.finished.clear()
    while any(own.counted < count and own.silence < _CYCLES_OF_A_DEAD_LINK * phy.period for own in flows):
        next(running)
    wrong, arrived, delays = np.array([own.outcome(count) for own in flows]).swapaxes(0, 1)
    # A source that is done goes on sending, so the air is shared among all the frames that were started.
    # Those that arrive would flatter it: they come in clumps, and a run ends just after one.
    per_sample = SYMBOLS_IN_A_SAMPLE * len(flows) / max(sum(own.started for own in flows), 1)
    waits = np.diff(np.mean([own.starts(count) for own in flows], axis=0), prepend=began) + 1e-9
    energy = sum(
        samples * 10 ** (phy.network.power_db(node) / 10) for node, samples in (air.sent - sent_before).items()
    )
    finished = [own for station in stations for own in station.finished if phy.flows[own.flow][1] == station.number]
    weights = [own.frames for own in finished] or None
    usage = Usage(
        waits / waits.mean() * (air.now - began) * per_sample,
        waits / waits.mean() * energy * per_sample,
        (delays * arrived).sum(axis=0) * SYMBOLS_IN_A_SAMPLE,
        np.full(count, np.average([own.retransmissions for own in finished] or [0], weights=weights) * len(flows)),
        np.full(count, np.average([phy.modes[own.mode].bits for own in finished] or [0], weights=weights)),
    )
    trial = _FRAMES_IN_A_TRIAL if settings.fading == "burst" and count % _FRAMES_IN_A_TRIAL == 0 else count
    return Outcome(wrong.astype(np.int32), trial, undelivered=arrived == 0, usage=np.array(usage))
