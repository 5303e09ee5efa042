"""What a node knows of each link's SNR: from its own receiver, and from the others' reports."""

from collections import deque

import numpy as np

from ...arrays import Array, Reals
from ..formats.control import LinkReport, unwrapped

_MEMORY = 24  # bursts
_MISSES_OF_A_CUT = 4
_MISSED_DB, _FLOOR_DB, _TOP_STEP = -6.0, -20, 127  # a burst that was missed is taken to have had the first
_RAYLEIGH_QUARTILES = np.log(-np.log([0.75, 0.25]))  # the logarithm of an SNR of mean 1 at each quartile
_AMPLE_SNR = 40  # at which a fade costs few retransmissions
_MOST_SPREAD = 1.2  # times that of Rayleigh fading


class LinkMeter:
    """It measures the link from one node. The numbers of that node's bursts show which of them were missed."""

    def __init__(self, serial: int) -> None:
        self.serial, self._misses = serial - 1, 0
        self._snrs_db: deque[float] = deque(maxlen=_MEMORY)

    def learn_of(self, serial: int) -> None:
        """Notes that the node has sent the burst with this number, whose report a relay has repeated."""
        later = max(unwrapped(serial, self.serial) - self.serial, 0)
        self.serial, self._misses = self.serial + later, self._misses + later

    def hear(self, serial: int, snr_db: float) -> None:
        self.learn_of(serial)
        if self._misses <= _MISSES_OF_A_CUT:  # a longer silence says nothing about the link as it is now
            self._snrs_db += [_MISSED_DB] * (self._misses - 1)
        self._snrs_db.append(snr_db)
        self._misses = 0

    def report(self, sender: int) -> LinkReport:
        if not self._snrs_db or self._misses >= _MISSES_OF_A_CUT:
            return LinkReport(sender, 0, 0)
        ranked = sorted([*self._snrs_db, *[_MISSED_DB] * self._misses])
        low, high = (min(max(round(2 * (ranked[len(ranked) * n // 4] - _FLOOR_DB)), 1), _TOP_STEP) for n in (1, 3))
        return LinkReport(sender, low, high)


def snrs_at(link: LinkReport | None, chances: Array | float) -> Reals:
    """Gives the SNRs under which a link's bursts fall with these `chances`.

    Between and beyond its quartiles, the link is taken to fade in the way of Rayleigh's law, but only as widely as
    they lie apart. So a steady link has the same SNR at every chance.
    """
    if link is None or not link.high:
        return np.zeros(np.shape(chances))
    low, high = ((own / 2 + _FLOOR_DB) * np.log(10) / 10 for own in sorted((link.low, link.high)))
    spread = min((high - low) / np.ptp(_RAYLEIGH_QUARTILES), _MOST_SPREAD)
    return np.asarray(np.exp(high + spread * (np.log(-np.log1p(-np.asarray(chances))) - _RAYLEIGH_QUARTILES[1])))


def needs_retransmissions(link: LinkReport | None) -> bool:
    """Tells whether a link is cut, or fades so deeply that most rounds wait for a retransmission."""
    in_a_fade, usual = snrs_at(link, np.array([0.1, 0.5]))
    return bool(in_a_fade <= min(usual / 2, _AMPLE_SNR))
