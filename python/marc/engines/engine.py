"""What a study needs of an engine."""

from abc import ABC, abstractmethod

from ..channel.randomness import Draws
from ..schemes.outcome import Outcome
from ..schemes.scenario import Scenario


class Engine(ABC):
    name: str  # in result files

    @abstractmethod
    def run(self, scenario: Scenario, snr_db: float, draws: Draws) -> Outcome:
        """Simulates the cycles of `draws`, at an Es/N0 of source 1's direct link."""

    def as_run(self, scenario: Scenario) -> Scenario:
        """The scenario that this engine runs when it is asked for `scenario`, and that results are stored under."""
        return scenario

    def batch_sizes(self, scenario: Scenario) -> tuple[int, int]:
        """The cycles in a point's first batch, and in a full one, which takes a few tenths of a second."""
        full = min(max(int(2e7 // scenario.effort() // 32), 1), 512) * 32
        return min(full, 256), full

    def warm_up(self, scenario: Scenario, snr_db: float) -> None:
        """Loads or compiles the kernels, here and once, so that no worker does and no point is charged for it."""
        self.run(scenario, snr_db, Draws("warm-up", range(1)))
