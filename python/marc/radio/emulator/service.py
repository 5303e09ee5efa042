"""The simulated air for nodes that run in threads of their own."""

import math
import threading
import time
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...arguments import check_range, typed
from ...channel.link import checked_level
from ...channel.randomness import generators
from ...errors import InputError
from ...schemes.scenario import Scenario
from ..formats.roles import node_named
from ..mac.timed import TimedBurst
from .air import Air
from .changes import change_air, change_scenario
from .settings import air_settings

CHUNK = 8192
_PATIENCE = 0.1  # seconds
_MOST_MADE_UP = 0.15  # seconds that were lost while a node was busy, as a radio's buffer would hold them
_LONGEST_SLEEP = 1  # so that a slow air can be told from one that hangs


class Radios(NamedTuple):
    """It describes the radios of an air, which are numbered as in these lists."""

    names: list[str]
    antennas: list[int]
    sample_rate: float
    destination_rate: float


def radio_named(name: str, radios: Radios) -> int:
    try:
        return node_named(name, radios.names, "node")
    except InputError as error:
        raise InputError(f"{error}. Give the air the nodes' scenario") from None


class SharedAir:
    """It shares an `Air` among threads, at `speed` times real time (0 for no limit), and waits for the slowest."""

    def __init__(self, air: Air, speed: float = 1.0) -> None:
        self.air = air
        self._changed = threading.Condition()
        self.set_speed(speed)

    def radios(self) -> Radios:
        air = self.air
        return Radios(air.names, air.antennas, air.settings.sample_rate, air.settings.rate_of_destination)

    def state(self) -> tuple[set[int], float]:
        """Gives the nodes that are on, and the seconds of air time that have passed."""
        with self._changed:
            return set(self.air.true_times()), self.air.now / self.air.settings.sample_rate

    def change(self, **changes: Any) -> float:
        """Changes the air while it runs, and gives the seconds of air time that have passed.

        Args:
            changes: `ebn0` in dB, the keys of `--air-set`, or a scenario's keys of the links.

        >>> air = marc.simulated_air(marc.load_scenario())
        >>> air.change(ebn0=12, blocked="source1")
        0.0
        """
        with self._changed:
            if changes:
                change_air(self.air, changes)
            return self.state()[1]

    def set_ebn0_db(self, ebn0_db: float) -> None:
        self.change(ebn0=ebn0_db)

    def set_speed(self, speed: float) -> None:
        check_range("speed", speed, 0, math.inf)
        with self._changed:
            self._seconds_per_sample = 1 / (speed * self.air.settings.sample_rate) if speed else 0.0
            # On Windows, `monotonic` ticks more slowly than chunks come.
            self._started = time.perf_counter() - self.air.now * self._seconds_per_sample

    def set_keys(self, settings: Mapping[str, Any]) -> None:
        """Gives the air these keys of `--air-set`, and all others their defaults."""
        with self._changed:
            wanted = air_settings(settings, self.air.scenario)
            self.change(**{key: own for key, own in wanted if own != getattr(self.air.settings, key)})

    def set_scenario(self, scenario: Scenario) -> None:
        """Gives the air the links of another scenario with the same nodes, at the same Eb/N0."""
        with self._changed:
            change_scenario(self.air, scenario)

    def switch_on(self, node: int, *, resume: bool = False) -> bool:
        """Switches a node's radio on. It gives False if that radio is already on."""
        with self._changed:
            if is_free := node not in self.air.true_times():
                self.air.switch_on(node, resume=resume)
            return is_free

    def switch_off(self, node: int) -> None:
        with self._changed:
            self.air.switch_off(node)
            self._changed.notify_all()

    def transmit(self, node: int, burst: TimedBurst) -> bool:
        with self._changed:
            return self.air.transmit(node, burst)

    def receive(self, node: int) -> TimedBurst:
        """Gives a node's next samples with their device time, or no samples if it is not yet that node's turn."""

        def turn_has_come() -> bool:
            times = self.air.true_times()
            return node in times and times[node] < min(times.values()) + CHUNK

        received = TimedBurst(0, np.empty(0, np.complex64))
        with self._changed:
            if not self._changed.wait_for(turn_has_come, _PATIENCE):
                return received
            if self._seconds_early(node) < _PATIENCE:
                received = self.air.receive(node, CHUNK)
                self._changed.notify_all()
            early = self._seconds_early(node)
            self._started -= min(early + _MOST_MADE_UP, 0)
        time.sleep(min(max(early, 0), _LONGEST_SLEEP))
        return received

    def _seconds_early(self, node: int) -> float:
        return self._started + self.air.true_times()[node] * self._seconds_per_sample - time.perf_counter()


@typed
def simulated_air(
    scenario: Scenario, ebn0_db: float = 20.0, seed: int = 0, speed: float = 1.0, **settings: Any
) -> SharedAir:
    """Makes simulated air for radio nodes in this process, which reach it through `AirSource` and `AirSink`.

    Args:
        scenario: Gives the geometry and the fading.
        ebn0_db: Eb/N0 at distance 1, in dB.
        seed: Of the fades, the noise and the radios' flaws.
        speed: As a multiple of real time; 0 for as fast as the nodes can.
        settings: The keys of `--air-set`, which docs/keys.md lists with their units.

    >>> air = marc.simulated_air(marc.load_scenario(), ebn0_db=15, speed=0, blocked="source1")
    >>> antenna = marc.AirSource(air, "destination")
    """
    snr_db = scenario.snr_db(checked_level("ebn0_db", ebn0_db))
    return SharedAir(Air(scenario, air_settings(settings, scenario), snr_db, generators(seed)), speed)
