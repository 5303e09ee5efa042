"""The `radio` engine: a network's radio nodes on the simulated air, with every default flaw unless told otherwise."""

import logging
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ..arrays import Bits
from ..channel.randomness import Draws
from ..radio.emulator.air import Air, run_in_step
from ..radio.emulator.links import with_gains_of_the_air
from ..radio.emulator.settings import AirSettings, air_settings
from ..radio.formats.air_format import AirFormat, ScheduledFormat, air_format
from ..radio.front_end.tuner import Band
from ..radio.mac.simulated import simulated_nodes
from ..radio.mac.timed import DEFAULT_DELAY
from ..radio.receiving.cycles import Cycle
from ..radio.waveforms.header import cycles_between
from ..radio.waveforms.waveform import SAMPLES_PER_SYMBOL
from ..schemes.drawing import random_payloads
from ..schemes.outcome import Outcome
from ..schemes.scenario import Scenario
from ..schemes.scheme import built
from .engine import Engine
from .radio_rounds import simulate_rounds

_SETTLING_CYCLES = 16  # not counted: the nodes find their leader, and the sinks all of them
_MOST_CYCLES_TO_JOIN = 128  # before those, until every node has the beacon
_LEAST_BURSTS = 128  # in a batch
_ROUNDS_WITH_FEEDBACK = 1024  # in a batch, which is several seconds of air
_DOPPLER_PERIODS_IN_A_TRIAL = 2
_USUAL_AIR = AirSettings.read({})

log = logging.getLogger(__name__)


class RadioEngine(Engine):
    def __init__(self, air: AirSettings = _USUAL_AIR) -> None:
        usual = _USUAL_AIR.as_dict()
        changes = [f"{key}={value}".lower() for key, value in air.as_dict().items() if value != usual[key]]
        self._air, self.name = air, " ".join(["radio", *changes])

    def run(self, scenario: Scenario, snr_db: float, draws: Draws) -> Outcome:
        if isinstance(phy := air_format(scenario, packets=False), ScheduledFormat):
            return simulate_rounds(phy, scenario, self._air, snr_db, draws)
        return _simulate(phy, scenario, self._air, snr_db, draws)

    def with_air(self, changes: Mapping[str, Any], scenarios: Sequence[Scenario]) -> Engine:
        # A setting that matters to any of the scenarios needs no warning.
        return RadioEngine(air_settings(changes, min(scenarios, key=lambda scenario: scenario.fading == "awgn")))

    def as_run(self, scenario: Scenario) -> Scenario:
        settings = air_format(scenario, packets=False).scheme.settings
        if any(link.reveals_gains for link in built(settings).links):
            log.warning("pilots: 0 gives no true gains on the air; receivers estimate them from each burst's pilots.")
        return with_gains_of_the_air(settings)

    def batch_sizes(self, scenario: Scenario) -> tuple[int, int]:
        """Every batch is large, since the nodes spend its first cycles on finding one another."""
        if scenario.has_feedback:
            return _ROUNDS_WITH_FEEDBACK, _ROUNDS_WITH_FEEDBACK
        size = max(super().batch_sizes(scenario)[1] // 96, 1) * 32  # a third of the usual, in multiples of 32
        size = max(size, _LEAST_BURSTS * air_format(scenario, packets=False).frames)
        return size, size


def _simulate(phy: AirFormat, scenario: Scenario, settings: AirSettings, snr_db: float, draws: Draws) -> Outcome:
    """A frame of which nothing arrives counts as if it had been decoded to zeros."""
    per_burst, first = phy.frames, draws.cycles.start
    bursts = -(-len(draws) // per_burst)
    payloads = random_payloads(phy.scheme, Draws(draws.seed, range(first, first + bursts * per_burst)))
    decided = np.zeros_like(payloads)
    first_counted: list[int] = []
    has_settled = not phy.has_beacon

    def columns(cycle: int) -> slice | None:
        index = cycles_between(first_counted[0], cycle) if first_counted else -1
        return slice(index * per_burst, (index + 1) * per_burst) if 0 <= index < bursts else None

    def payload(source: int, cycle: int) -> Bits:
        if has_settled and not first_counted:
            first_counted.append(cycle + _SETTLING_CYCLES)
        return payloads[source, :, columns(cycle) or slice(per_burst)]

    def deliver(sink: int, joined: list[Cycle], decisions: Bits) -> None:
        for cycle, frames in zip(joined, np.split(decisions, len(joined), axis=2), strict=True):
            for source in phy.network.sources_for(sink):
                if cycle.has(source) and (where := columns(cycle.number)):
                    decided[source][:, where] = frames[source, : scenario.payload_bits]

    band = Band(settings.rate_of_destination, settings.sample_rate / SAMPLES_PER_SYMBOL)
    senders, rng = [partial(payload, source) for source in phy.network.sources], draws.generator("run ids")
    nodes = simulated_nodes(phy, senders, settings.timing, rng, lambda sink: partial(deliver, sink), band)
    running = run_in_step(Air(scenario, settings, snr_db, draws.generator, phy.period), nodes, 2 * phy.period)
    for _ in range(0 if has_settled else _MOST_CYCLES_TO_JOIN // 2):
        next(running)
        if all(node.is_on_air for node in nodes.values()):
            break
    has_settled, stages = True, max(turn.stage for turn in phy.turns)
    for _ in range((_SETTLING_CYCLES + bursts + (1 + stages) * DEFAULT_DELAY) // 2 + 3):
        next(running)
    for node in nodes.values():
        node.flush()
    return Outcome(
        Outcome.compare(payloads, decided).wrong_bits,
        per_burst * _bursts_in_a_trial(scenario, settings, phy.period, bursts),
    )


def _bursts_in_a_trial(scenario: Scenario, settings: AirSettings, period: int, bursts: int) -> int:
    """Bursts that lie in one slow fade are no independent observations. Batches always are, having their own air."""
    if settings.fading == "burst" or not built(scenario).is_random:
        return 1
    least = _DOPPLER_PERIODS_IN_A_TRIAL * settings.sample_rate / max(settings.doppler_hz * period, 1e-9)
    return next((size for size in range(1, bursts) if size >= least and bursts % size == 0), bursts)


ENGINE = RadioEngine()
