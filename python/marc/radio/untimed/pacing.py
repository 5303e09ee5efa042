"""How far a transmitter has come in its stream, which its driver does not say."""

import math

_MOST_DRIFT = 2e-4  # between the computer's clock and the radio's
_SECONDS = 1  # between corrections


class Pacer:
    """It goes by the computer's clock, and corrects that slowly by the pace at which the receiver's samples come.

    It errs on the late side: the radio has never sent more than `played` says.
    """

    def __init__(self, rate: float, now: float) -> None:
        self._rate, self._offset = rate, -rate * now
        self.start_anew(now)

    def played(self, now: float) -> float:
        return self._offset + self._rate * now

    def wait_for(self, taken: float, now: float) -> float:
        """Allows for a radio that has `taken` only so many samples, and gives those for which it has stood still."""
        idle = max(self.played(now) - taken, 0)
        self._offset -= idle
        return idle

    def start_anew(self, now: float) -> None:
        """Forgets how the receiver's count stood to the transmitter's."""
        self._usual: float | None = None
        self._best, self._due = -math.inf, now + _SECONDS

    def hear(self, count: int, now: float) -> None:
        """Takes the receiver's count of samples. Those come late by varying times, so only the earliest tell."""
        self._best = max(self._best, count - self.played(now))
        if now > self._due:
            self._usual = self._best if self._usual is None else self._usual
            most = _MOST_DRIFT * _SECONDS * self._rate
            self._offset += min(max(self._best - self._usual, -most), most)
            self._best, self._due = -math.inf, now + _SECONDS
