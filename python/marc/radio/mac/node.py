"""The radio node. It is fed its antennas' samples, and answers with timed bursts to send."""

import math
import secrets
from collections import Counter

from ...arrays import Bits, Samples
from ...errors import InputError
from ..filters import sanitised
from ..formats.air_format import AirFormat, ScheduledFormat, profile_format
from ..formats.roles import role_of
from ..front_end.search import BandSearch
from ..front_end.tuner import Band
from ..on_demand.bystander import Bystander
from ..on_demand.flows import Traffic
from ..on_demand.station import Station
from ..on_demand.timing import LEAD_STEP
from ..receiving.burst import Burst
from ..receiving.finder import BurstFinder
from ..receiving.receiver import BurstReceiver
from ..receiving.scanner import Scanner
from ..receiving.scheduled import ScheduledReceiver
from ..receiving.tracking import HOLD_SAMPLES
from ..waveforms.antennas import by_antenna
from ..waveforms.header import MAX_DELAY
from ..waveforms.kinds import WAVEFORMS
from ..waveforms.waveform import SAMPLE_RATE, SYMBOL_RATE
from .clocks import clock_of
from .relay import RelayRole
from .sink import Deliver, SinkRole
from .source import Payloads, SourceRole
from .timed import DEFAULT_DELAY, TimedBurst, Timing
from .transmitter import Transmitter

USUAL_BAND = Band(SAMPLE_RATE, SYMBOL_RATE)


def run_ids(phy: AirFormat) -> int:
    """Gives the number of values that a run id has, with the 0 that stands for none."""
    return 1 << (16 if phy.has_beacon else 24)


class Node:
    """A node receives, hands the bursts to its roles, and transmits what they have for the coming cycles.

    Its roles follow from its place in the network: source, relay, sink, and leader. With feedback, a `Station` has
    them all.

    Args:
        phy: The air format. With None it follows whichever air profile comes, and `phy` is that of what it delivers.
        number: Its number in the network. With None it only listens, as the destination or else as a bystander.
        payloads: What a source sends.
        deliver: Takes a sink's decisions. Without it the node decodes none.
        timing: In air format 1: whether the time comes from source 1, or from a clock that all radios share.
        delay: The cycles by which it works ahead. A leader's is also that by which all relays answer. A sink
            waits so long for a relay until one has said its own.
        run: Its run id, which is otherwise drawn.
        band: Its samples. Only a node that never transmits can take another rate, or a signal beside their centre.
        patience: The seconds for which a sink waits to have cycles enough to fill the kernels' lanes.
        traffic: With feedback, it takes the place of `payloads` and `deliver`.
        duty_cycle: The most of its time for which it transmits.
    """

    def __init__(
        self,
        phy: AirFormat | None,
        number: int | None = None,
        *,
        payloads: Payloads | None = None,
        deliver: Deliver | None = None,
        timing: Timing = "follow",
        delay: int = DEFAULT_DELAY,
        run: int | None = None,
        band: Band = USUAL_BAND,
        patience: float = 0.12,
        traffic: Traffic | None = None,
        duty_cycle: float = 1,
    ) -> None:
        if timing not in ("follow", "shared"):
            raise InputError(f"timing: {timing} is not allowed; allowed: follow, shared")
        if not 1 <= delay <= MAX_DELAY:
            raise InputError(f"delay: {delay} is not allowed; allowed: 1 to {MAX_DELAY}")
        if phy and number == phy.network.destination and not phy.has_beacon:
            number = None
        self.phy, self.number, self.delay = phy, number, delay
        run = run or 1 + secrets.randbelow(run_ids(phy) - 1) if phy else 0
        self.station: Station | None = None
        self.bystander: Bystander | None = None
        self.receiver: BurstFinder
        if not isinstance(phy, ScheduledFormat):
            self.receiver = BurstReceiver(phy, band.tuned_rate, number)
        elif number is None:
            self.bystander = Bystander(phy, traffic)
            self.receiver = ScheduledReceiver(phy, band.tuned_rate, phy.leader, self.bystander.wants)
        else:
            self.station = Station(phy, number, traffic, run, delay, duty_cycle, band.tuned_rate)
            self.receiver = self.station.receiver
        self.counts: Counter[str] = self.receiver.counts
        self.received: list[Burst] = []  # in the latest call of `feed`
        self._payloads, self._deliver, self._patience = payloads, deliver, patience * band.tuned_rate
        self.sink = self._new_sink(phy) if phy else None
        self.transmitter: Transmitter | None = None
        self._sender: SourceRole | RelayRole | None = None
        self._now, self.listens, self.is_on_air = 0, True, False
        if phy and number is not None:
            self._prepare_to_transmit(phy, number, timing, run, duty_cycle)
        is_destination = phy is None or (number in (None, phy.network.destination) and not self.station)
        self.scanner = (
            Scanner(self.receiver, band if number is None else band._replace(offset=0)) if is_destination else None
        )
        others = [kind for kind in WAVEFORMS.values() if kind is not self.receiver.kind]
        self._other_waveforms = None if is_destination else BandSearch(USUAL_BAND._replace(offset=0), others)

    def _prepare_to_transmit(self, phy: AirFormat, number: int, timing: Timing, run: int, duty_cycle: float) -> None:
        if number in phy.network.relays and not phy.scheme.transmitters[number].energy:
            reason = phy.settings.why_no_relay or "its frames have no energy"
            raise InputError(f"{phy.names[number]} has nothing to do, since {reason}")
        if self.station:
            return
        clock = clock_of(phy, number, self.receiver, timing, self.delay, run)
        self.transmitter = Transmitter(phy, number, run, clock, self.counts, duty_cycle)
        self.receiver.neighbours.itself = role_of(phy.network, number), run
        if number in phy.network.relays:
            self._sender = RelayRole(phy, number, self.transmitter, self.receiver)
        else:
            self._sender = SourceRole(phy, number, self.transmitter, self._payload, self.delay)
        self.listens = clock.needs_bursts or number in phy.network.relays  # or else its samples only tell it the time

    def feed(self, device_time: int, samples: Samples) -> list[TimedBurst]:
        """Takes samples, with a column for each antenna if it has several, and gives the bursts to send."""
        if device_time + HOLD_SAMPLES < self._now:  # the clock was set back
            self._forget_the_plan()
        self._now, before = device_time + len(samples), self.settled
        if self.listens:
            self._take((self.scanner or self.receiver).feed(device_time, samples))
            self._look_for_other_waveforms(samples)
        bursts = self._transmit()
        if self.sink:
            self.sink.work(self.settled, self.settled - before)
        return bursts

    def flush(self) -> None:
        """Decodes what is left when the samples end."""
        self._take((self.scanner or self.receiver).flush())
        if last := self.sink or self.bystander:
            last.flush()

    def restart(self) -> None:
        """Makes the node forget what it has heard, since the next samples have nothing to do with earlier ones."""
        self.flush()
        self.receiver.forget()
        self._forget_the_plan()
        if self.sink:
            self.sink.restart()

    def lose_the_time(self) -> None:
        """Makes the node take its time from the others anew, since its samples have been miscounted."""
        self.receiver.tracks.clear()
        if self.station and not self._leads:
            self.station.restart()

    @property
    def _leads(self) -> bool:
        return self.phy is not None and self.number == self.phy.leader

    @property
    def locks(self) -> int:
        """It counts how often the node has taken a new time from another node's bursts."""
        follows = not self._leads and (self.transmitter is None or self.transmitter.clock.needs_bursts)
        return self.receiver.locks * follows

    @property
    def lead(self) -> int:
        """It is the samples by which the node works ahead."""
        if self.transmitter is None or self.phy is None:
            return self.delay * LEAD_STEP
        goes_by_the_beacon = isinstance(self._sender, RelayRole) and self.is_on_air
        return (self.transmitter.clock.delay if goes_by_the_beacon else self.delay) * self.phy.period

    def promise(self) -> float:
        """Binds the node to start no more bursts before the device time that it gives, for a shared radio."""
        if self.station:
            return self.device_time_of(self.station.promise(self.receiver.now))
        return self._sender.promise(self._now, self.lead) if self._sender else math.inf

    @property
    def settled(self) -> float:
        """It is the receiver's time before which every burst that started has been given out."""
        return (self.scanner or self.receiver).settled

    def device_time_of(self, time: float) -> int:
        """Turns a time of the receiver's into the radio's count of samples."""
        tuned = (self.receiver.origin or 0) + round(time)
        return self.scanner.tuner.device_time_of(tuned) if self.scanner else tuned

    @property
    def has_detected(self) -> bool:
        """Tells whether the node has found any burst. Any thread may ask."""
        return any(name.endswith("detected") and count for name, count in dict(self.counts).items())

    @property
    def mismatch(self) -> str:
        return self.receiver.neighbours.mismatch

    def remarks(self) -> dict[str, str]:
        """Gives remarks, by subject, on what else the node has found on the air."""
        parts = (own.remarks() for own in (self.scanner, self.bystander) if own)
        return dict(self.receiver.neighbours.remarks) | {
            subject: own for part in parts for subject, own in part.items()
        }

    def why_nothing_came(self) -> str:
        scanner = self.scanner
        if self.mismatch or (scanner and scanner.foreign and not self.has_detected):
            return self.mismatch or (scanner.foreign if scanner else "")
        if self.has_detected:
            usual = "they are too weak or too distorted; change the radios' gains or frequency"
            cause = (scanner and scanner.level_trouble()) or (self.sink and self.sink.pace.trouble()) or usual
            return f"bursts were found, but no frame passed its CRC: {cause}"
        return "no bursts found" + (f"; there was {scanner.what_was_seen()}" if scanner else "")

    def _take(self, bursts: list[Burst]) -> None:
        self.received = bursts
        if listener := self.station or self.bystander:
            self.received = [burst for burst in bursts if not burst.frames.size]  # each comes again with its pieces
            for burst in bursts:
                listener.take(burst)
            return
        if isinstance(self._sender, RelayRole):
            self._sender.take(bursts)
        for burst in bursts:
            if self.phy is None or not self.phy.matches(burst.header):
                self._follow(profile_format(burst.header.profile))
            if self.sink:
                self.sink.take(burst)

    def _follow(self, phy: AirFormat) -> None:
        if self.sink:
            self.sink.flush()
        self.phy, self.sink = phy, self._new_sink(phy)

    def _new_sink(self, phy: AirFormat) -> SinkRole | None:
        return (
            SinkRole(phy, self.number, self._deliver, self._patience, self.delay)
            if self._deliver and phy.turns
            else None
        )

    def _transmit(self) -> list[TimedBurst]:
        if self.station:
            due, self.is_on_air = self.station.bursts(self.receiver.now), self.station.is_on_air
            for time, samples in due:
                self.receiver.will_transmit(round(time), len(samples))
            return [TimedBurst(self.device_time_of(time), samples) for time, samples in due]
        if self.transmitter is None or self._sender is None:
            return []
        self.is_on_air, beacons = self.transmitter.clock.is_set(), self.receiver.neighbours.foreign_beacons
        if self.is_on_air:
            bursts = self._sender.bursts(self._now)
        else:
            if isinstance(self._sender, RelayRole):
                self._sender.discard()
            if len(beacons) < 2 or not (self.phy and self.phy.has_beacon) or self.scanner:
                return []
            bursts = self.transmitter.complaint(beacons, self.receiver.origin or 0, self.delay)
            beacons.popleft()
        if not self.scanner and self.phy and (self.phy.has_beacon or isinstance(self._sender, RelayRole)):
            for burst in bursts:
                self.receiver.will_transmit(burst.time - (self.receiver.origin or 0), len(burst.samples))
        return bursts

    def _payload(self, cycle: int) -> Bits | None:
        payload = self._payloads(cycle) if self._payloads else None
        if payload is not None and self.sink and self.transmitter:
            self.sink.decoder.remember(self.transmitter.clock.network, cycle, self.transmitter.run, payload)
        return payload

    def _forget_the_plan(self) -> None:
        self._now = 0
        if self.station:
            self.station.restart()
        if self.transmitter and self._sender:
            self.transmitter.free_from = 0
            self._sender.restart()

    def _look_for_other_waveforms(self, samples: Samples) -> None:
        """Until it hears its network, a node with no scanner still notices one on another waveform."""
        if self._other_waveforms and (self.receiver.tracks or (self.station and self.is_on_air)):
            self._other_waveforms.forget()
        elif self._other_waveforms:
            for candidate in self._other_waveforms.feed(by_antenna(sanitised(samples))[0]):
                self.receiver.note_stranger(candidate.header, candidate.note)
