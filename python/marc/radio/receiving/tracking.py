"""What a receiver remembers of a transmitter, in order to predict its next bursts."""

from ..waveforms.header import CYCLE_NUMBERS, Header, cycles_between

HOLD_SAMPLES = 10_000_000  # in this time, clocks 20 ppm apart drift by 200 samples, and the guard is 256
_LARGEST_CARRIER_STEP = 3e-4  # cycles a sample
_MEMORY, _MEMORY_OF_THE_CARRIER = 24, 4  # bursts


class Track:
    """A track fits a straight line through a transmitter's recent burst times, and keeps its carrier offset."""

    def __init__(self, header: Header, time: float, offset: float, period: int, weight: float) -> None:
        self.header = header
        self.offset = offset
        self.seen_at = time
        self.next_cycle = (header.cycle + 1) % CYCLE_NUMBERS  # the first that has not been demodulated
        self._cycle, self._time, self.period = header.cycle, time, float(period)
        self.bursts, self._weight = 1, weight

    def time_of(self, cycle: int) -> float:
        return self._time + cycles_between(self._cycle, cycle) * self.period

    def first_cycle_after(self, time: float) -> int:
        return (self._cycle + int((time - self._time) // self.period) + 1) % CYCLE_NUMBERS

    def continues(self, header: Header, time: float, offset: float) -> bool:
        """Tells whether a burst fits this track's timing and carrier, which it does not after a restart."""
        if abs(offset - self.offset) > _LARGEST_CARRIER_STEP:
            return False
        later = cycles_between(self._cycle, header.cycle) > 0
        return later and abs(time - self.time_of(header.cycle)) < 6 + 2e-4 * (time - self._time) / self.bursts

    def update(self, header: Header, time: float, offset: float, weight: float) -> None:
        """Adds a burst to the track, by a recursive least-squares fit that forgets old bursts once it has enough.

        A weak burst's offset may be given a `weight` under 1.
        """
        self.bursts = n = min(self.bursts + 1, _MEMORY)
        expected = self.time_of(header.cycle)
        self.period += 6 / (n * (n + 1)) * (time - expected) / cycles_between(self._cycle, header.cycle)
        self._cycle, self._time = header.cycle, expected + 2 * (2 * n - 1) / (n * (n + 1)) * (time - expected)
        self._weight = min(self._weight + weight, _MEMORY_OF_THE_CARRIER)
        self.offset += (offset - self.offset) * weight / self._weight
        self.header, self.seen_at = header, time
        self.next_cycle = (header.cycle + 1) % CYCLE_NUMBERS
