"""A received burst, and what was measured of it."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from ...arrays import Flags, Reals, Samples
from ..formats.control import Control
from ..waveforms.header import Header


class BurstReport(NamedTuple):
    node: str
    cycle: int
    run1: int
    run2: int
    detected: bool  # False if it was demodulated only because it was due
    seconds: float  # from the start of the stream
    offset_hz: float
    phase_drift_degrees: float
    gain_db: float  # signal power, relative to full scale
    noise_db: float  # noise power in the symbol rate's bandwidth, likewise
    snr_db: float  # where it varies along the burst, the steady one of the same capacity
    damaged: float  # the share of its symbols with over ten times the noise of the best
    run: int = 0  # the sender's own id; 0 from a relay of air format 1

    def __str__(self) -> str:
        return (
            f"{self.seconds:10.6f} s  {self.node:7}  cycle {self.cycle:<8} {self.offset_hz:+8.0f} Hz  "
            f"drift {self.phase_drift_degrees:4.1f} deg  gain {self.gain_db:6.1f} dB  noise {self.noise_db:6.1f} dB  "
            f"Es/N0 {self.snr_db:5.1f} dB{'' if self.detected else '  (predicted)'}"
            + f"  {self.damaged:.0%} damaged"
            * bool(self.damaged)
        )


class Burst(NamedTuple):
    """It is what one sender sent in one turn.

    Alone on the air, it has symbols of unit gain, as (symbols, frames). In a shared slot it has what each antenna
    received of all senders, as (antennas, symbols, frames), and its own `gains` in that.
    """

    header: Header  # in a shared slot, that of the burst that announced it
    time: float  # of its start, in samples since the receiver's origin
    frames: Samples  # empty if it has only control symbols
    noise: Reals  # each symbol's
    mean_noise: float
    report: BurstReport
    sender: int
    runs: Mapping[int, int]  # by source: the run ids that it names
    included: Flags | None = None  # from a relay, by source and frame
    gains: Samples | None = None
    control: Control | None = None  # in air format 3


def report_of(
    name: str, header: Header, runs: Mapping[int, int], seconds: float, offset_hz: float, power: float, snr: float
) -> BurstReport:
    """Makes the report of a burst that was predicted, steady and undamaged."""
    gain_db, snr_db = 10 * math.log10(power + 1e-80), 10 * math.log10(snr)
    return BurstReport(
        *(name, header.cycle, runs.get(0, 0), runs.get(1, 0), False, seconds, offset_hz, 0.0),
        *(gain_db, gain_db - snr_db, snr_db, 0.0, header.run),
    )
