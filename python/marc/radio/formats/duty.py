"""A limit on the share of its time for which a node transmits."""

from ...errors import InputError


class DutyCycle:
    """It earns `share` of a sample for each that passes, and saves up no more than `most` of them."""

    def __init__(self, share: float, most: float) -> None:
        self.share, self._most = share, most
        self._saved = 0.0
        self._time: float | None = None

    def allowance(self, time: float) -> float:
        """Tells how many samples may be sent from this time on."""
        passed, self._time = max(time - (time if self._time is None else self._time), 0), time
        self._saved = min(self._saved + self.share * passed, self._most)
        return self._saved if self.share < 1 else float("inf")

    def spend(self, samples: int) -> None:
        self._saved = max(self._saved - samples, 0)


def check_duty_cycle(share: float, least: float) -> None:
    if not least <= share <= 1:
        raise InputError(f"duty_cycle: {share:g} is not allowed; allowed for this node: {least * 1.05:.2g} to 1")
