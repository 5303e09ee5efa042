"""The simulated air: a radio for each node, with a clock and flaws of its own, and the paths between them."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...arrays import Samples
from ...channel.link import Link
from ...channel.noise import complex_noise
from ...schemes.scenario import Scenario
from ...schemes.scheme import built
from ..formats.air_format import antennas_of, waveform_on_air
from ..formats.roles import names_on_air
from ..mac.node import Node
from ..mac.timed import TimedBurst
from ..waveforms.antennas import side_by_side
from ..waveforms.kinds import WAVEFORMS
from ..waveforms.waveform import LEVEL
from .destination_radio import DestinationRadio
from .impairments import AnalogFlaws, Oscillator
from .interferers import Interferers, steady_power
from .links import check_pairing, links_of_the_air, mean_power
from .path import Path
from .settings import AirSettings

_LONGEST_OVERFLOW = 0.01  # seconds
_MOST_QUEUED = 256  # bursts
_DEVICE_BUFFER = 0.25  # seconds of samples that a radio keeps for a host that has paused


@dataclass
class _Radio:
    oscillator: Oscillator
    position: int  # device time of the next sample that it receives
    is_on: bool = True
    arriving: list[tuple[int, int, Samples]] = field(default_factory=list)  # each with its antenna and its time
    sending: list[tuple[int, int]] = field(default_factory=list)


class _Queued(NamedTuple):
    sender: int
    clock: Oscillator
    start: float  # in true time
    samples: Samples
    block: int | None


class _Antenna(NamedTuple):
    """It holds what lies between one antenna and its samples."""

    noise: float  # RMS
    flaws: AnalogFlaws
    interferers: Interferers | None
    tuner: DestinationRadio | None


class Air:
    """It simulates the air between a network's radios, which have their nodes' numbers. Time passes as they receive.

    `streams` gives a random generator for a name. With the `period` of a cycle, in samples, a link's fade in each
    cycle is the same whichever other bursts are sent.

    Attributes:
        names: Of the nodes.
        antennas: How many each has. It transmits from one.
        recorded: The destination, or else the node that sends the beacon.
        sent: The samples that each has transmitted.
    """

    def __init__(
        self,
        scenario: Scenario,
        settings: AirSettings,
        snr_db: float,
        streams: Callable[[str], np.random.Generator],
        period: float = math.inf,
    ) -> None:
        check_pairing(scenario, settings)
        scheme, self._streams, self._period = built(scenario), streams, period
        self.now, self.names = 0.0, names_on_air(network := scheme.network)
        self.antennas = [antennas_of(scheme, node) for node in range(len(self.names))]
        self.recorded = network.leader(any(scheme.transmitters[relay].energy for relay in network.relays))
        self._rngs = [streams(f"radio of {name}") for name in self.names]
        self._clock_rngs = [streams(f"clock of {name}") for name in self.names]
        self._paths: dict[tuple[int, int], list[Path]] = {}
        self._radios: dict[int, _Radio] = {}
        self.sent: Counter[int] = Counter()
        self._queued: list[_Queued] = []  # for a radio that is switched on before they are sent
        self.change(scenario, settings, snr_db)

    def change(self, scenario: Scenario, settings: AirSettings, snr_db: float) -> None:
        """Gives the air other links and flaws from now on. The nodes and their radios' clocks stay as they are."""
        check_pairing(scenario, settings)
        links, earlier = links_of_the_air(scenario, settings), self._paths
        self.scenario, self.settings, self.snr_db, self._paths = scenario, settings, snr_db, {}
        self._transmitters = [AnalogFlaws(settings, rng, LEVEL) for rng in self._rngs]
        self._receivers = [
            self._receiver_of(node, {sender: link for (sender, to), link in links.items() if to == node})
            for node in range(len(self.names))
        ]
        for ends in earlier.keys() & self._paths.keys():
            for path, before in zip(self._paths[ends], earlier[ends], strict=True):
                path.cycle = before.cycle  # or the same fades would come again

    def _receiver_of(self, node: int, links: Mapping[int, Link]) -> list[_Antenna]:
        """Makes a node's antennas, and the paths to them over its `links`, which are by sender."""
        settings, name, kind = self.settings, self.names[node], WAVEFORMS[waveform_on_air(self.scenario)]
        is_destination, is_disturbed = name == "destination", settings.interference_at == "all" or node == self.recorded
        rate = settings.rate_of_destination if is_destination else settings.sample_rate
        level = 10 ** (settings.level_dbfs / 20)
        noise = kind.oversampling * 10 ** (-self.snr_db / 10) * rate / settings.sample_rate
        strongest = max(map(mean_power, links.values()), default=1)
        scale = level / math.sqrt(noise + strongest + steady_power(settings) * is_disturbed)
        ends = [name, *(f"{name}, antenna {n + 1}" for n in range(1, self.antennas[node]))]
        for sender, link in links.items():
            fading = math.sqrt(mean_power(link)) * scale / LEVEL, bool(link.fades), self._period, link.rician_k or 0
            rngs = (self._streams(f"path from {self.names[sender]} to {end}") for end in ends)
            paths = self._paths[sender, node] = [Path(settings, rng, *fading, *link.paths[0]) for rng in rngs]
            for path in paths:
                path.delay = paths[0].delay
        tuning = rate, settings.tuning_offset_hz * is_destination
        return [
            _Antenna(
                scale * math.sqrt(noise),
                AnalogFlaws(settings, self._rngs[node], level),
                Interferers(settings, self._streams(f"interference at {name}"), scale, *tuning)
                if is_disturbed
                else None,
                DestinationRadio(settings, self._streams("slips"), scale**2 * noise, kind.half_band)
                if is_destination
                else None,
            )
            for _ in ends
        ]

    def switch_on(self, node: int, *, resume: bool = False) -> None:
        """Switches a node's radio on. With `resume`, it is the one that was switched off, whose clock has run on."""
        is_new = not (resume and node in self._radios)
        if is_new:
            clock = Oscillator(self.settings, self._clock_rngs[node], self.now)
            self._radios[node] = _Radio(clock, clock.now(self.now))
        radio = self._radios[node]
        if not self._keeps_up(radio):
            radio.position = radio.oscillator.now(self.now)
        radio.is_on = True
        for burst in self._queued if is_new else ():
            self._carry(burst, node)

    def switch_off(self, node: int) -> None:
        self._radios[node].is_on = False

    def true_times(self) -> dict[int, float]:
        """Gives, for each radio that is on, the true time up to which it has received, in samples."""
        return {node: radio.oscillator.true_time(radio.position) for node, radio in self._radios.items() if radio.is_on}

    def _keeps_up(self, radio: _Radio) -> bool:
        behind = self.now - radio.oscillator.true_time(radio.position)
        return radio.is_on or behind < _DEVICE_BUFFER * self.settings.sample_rate

    def transmit(self, node: int, burst: TimedBurst) -> bool:
        """Sends a node's burst at its device time. It gives False if the burst was dropped, as a late one is."""
        radio = self._radios.get(node)
        if radio is None or not self._keeps_up(radio) or len(radio.sending) >= _MOST_QUEUED:
            return False
        start = radio.oscillator.true_time(burst.time)
        if start < self.now or self._rngs[node].random() < self.settings.late_share:
            return False
        self.sent[node] += len(burst.samples)
        radio.sending.append((burst.time, burst.time + len(burst.samples)))
        queued = _Queued(node, radio.oscillator, start, self._transmitters[node].distort(burst.samples), burst.block)
        self._queued = [*(own for own in self._queued[-_MOST_QUEUED:] if own.start > self.now), queued]
        for to, listener in self._radios.items():
            if self._keeps_up(listener):
                self._carry(queued, to)
        return True

    def _carry(self, burst: _Queued, to: int) -> None:
        listener = self._radios[to]
        for antenna, path in enumerate(self._paths.get((burst.sender, to), ())):
            time, samples = path.carry(burst.samples, burst.start, burst.clock, listener.oscillator, burst.block)
            listener.arriving.append((antenna, time, samples))

    def receive(self, node: int, count: int, *, listen: bool = True) -> TimedBurst:
        """Gives a node's next samples. After an overflow, they start later than the last ones ended."""
        radio, settings, rng = self._radios[node], self.settings, self._rngs[node]
        if rng.random() < settings.overflows_per_second * count / settings.sample_rate:
            radio.position += 1 + int(rng.uniform(0, _LONGEST_OVERFLOW) * settings.sample_rate)
        first, end = radio.position, radio.position + count
        signals = np.zeros((self.antennas[node], count), np.complex64)
        if listen:
            for antenna, time, burst in radio.arriving:
                if time < end:
                    part = burst[max(first - time, 0) : end - time]
                    signals[antenna, max(time - first, 0) :][: len(part)] += part
            for start, stop in radio.sending:  # half duplex
                signals[:, max(start - first, 0) : max(stop - first, 0)] = 0
        radio.position = end
        radio.arriving = [(antenna, time, burst) for antenna, time, burst in radio.arriving if time + len(burst) > end]
        radio.sending = [span for span in radio.sending if span[1] > end]
        self.now = max(self.now, radio.oscillator.true_time(end))
        if not listen:
            return TimedBurst(first, side_by_side(list(signals)))
        received = [self._converted(node, *own, first) for own in zip(self._receivers[node], signals, strict=True)]
        return TimedBurst(received[0].time, side_by_side([own.samples for own in received]))

    def _converted(self, node: int, antenna: _Antenna, signals: Samples, first: int) -> TimedBurst:
        """Adds noise and interference to an antenna's signals, and passes them through its tuner and its converter."""
        taken = first - self._radios[node].oscillator.epoch
        if antenna.tuner:
            taken, signals = antenna.tuner.tuned(first, signals)
        signals += complex_noise(self._rngs[node], signals.shape) * np.float32(antenna.noise)
        if antenna.interferers:
            antenna.interferers.add_to(signals, taken)
        samples = antenna.flaws.distort(signals)
        return antenna.tuner.handed_over(taken, samples) if antenna.tuner else TimedBurst(first, samples)


def run_in_step(air: Air, nodes: Mapping[int, Node], chunk: int) -> Iterator[TimedBurst]:
    """Runs nodes in turn, in this thread and so repeatably. Yields the `recorded` node's samples, without end."""
    for number in sorted({*nodes, air.recorded}):
        air.switch_on(number)
    while True:
        horizon = air.now + chunk
        for number, time in sorted(air.true_times().items()):  # the destination last
            node, count = nodes.get(number), max(round(horizon - time), 1)
            received = air.receive(number, count, listen=node is None or node.listens)
            for burst in node.feed(received.time, received.samples) if node else ():
                air.transmit(number, burst)
            if number == air.recorded:
                yield received
