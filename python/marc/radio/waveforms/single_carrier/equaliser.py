"""A linear equaliser with taps half a symbol apart, fitted to a burst's known symbols by least squares.

Every tap that is fitted adds noise, so it takes only those that earn their place (orthogonal least squares): one
for a clean burst, and a few dozen for a strong, late echo.
"""

import math

import numpy as np

from ....arrays import Array, Indices, Reals, Samples
from ....kernels import scalar_kernel
from ...filters import oscillator

BEFORE, AFTER = 50, 8  # taps; undoing an echo of -6 dB to -30 dB takes four times its delay
_TAPS = BEFORE + 1 + AFTER
# Two more inputs follow the taps: the waveform's slope, growing with time, which follows a sample clock that drifts;
# and what is left of the receiver's DC.
_SLOPE, _DC, _WANTED = range(_TAPS, _TAPS + 3)
# By how many times the noise power an input must lower the squared error. Those that are often needed are cheap.
_PRICES = np.full(_WANTED, 8.0, np.float32)
_PRICES[[BEFORE - 2, BEFORE - 1, BEFORE + 1, BEFORE + 2, _SLOPE, _DC]] = 2.5
_SYMBOLS_FOR_EACH_INPUT = 6  # at the least
_LEAST_NEWS = 1e-4  # the share of an input that the chosen ones cannot give; less would be rounding


class Equaliser:
    """For bursts of `length` symbols, of which those at `places` are known."""

    def __init__(self, length: int, places: Array) -> None:
        self._length, self._places = length, places
        self._time = np.linspace(-0.5, 0.5, length, dtype=np.float32)
        self.halves = 2 * length - 2 + _TAPS  # BEFORE ahead of the first symbol's peak, and AFTER behind the last

    def centre_tap(self, halves: Samples) -> Samples:
        return halves[BEFORE::2][: self._length]

    def __call__(self, halves: Samples, dc: float, wanted: Array, weights: Reals) -> tuple[Samples, int]:
        """All symbols, as near as may be to those `wanted` at the known places; and how many inputs that took.

        `halves` has two samples a symbol, in which the receiver's DC lies at `dc` cycles a symbol.
        """
        places, scale = self._places, np.sqrt(weights / weights.max(), dtype=np.float32)
        most = len(places) // _SYMBOLS_FOR_EACH_INPUT
        real, imag = np.empty((2, _WANTED + 1, len(places)), np.float32)
        _fill(halves, places, scale, self._time, dc, wanted.astype(np.complex64), real, imag)
        chosen, shares = np.full(most, -1, np.int32), np.zeros((most, _WANTED + 1), np.complex64)
        _choose(real, imag, _PRICES, np.empty((2, _WANTED), np.float32), chosen, shares)
        chosen = chosen[chosen >= 0]
        taps = _back_substituted(shares[: len(chosen), chosen], shares[: len(chosen), _WANTED])

        symbols = np.zeros(self._length, np.complex64)
        for column, tap in zip(chosen.tolist(), taps, strict=True):
            if column == _DC:
                symbols += oscillator(dc, self._length, complex(tap))
            elif column == _SLOPE:
                symbols += (self.centre_tap(halves[1:]) - halves[BEFORE - 1 :: 2][: self._length]) * (self._time * tap)
            else:
                _add_tap(halves[column:], tap, symbols)
        return symbols, len(chosen)


def _back_substituted(triangle: Samples, taps: Samples) -> Samples:
    """Solves a system whose matrix has ones on its diagonal; what is below that does not count."""
    for row in range(len(taps) - 2, -1, -1):
        taps[row] -= triangle[row, row + 1 :] @ taps[row + 1 :]
    return taps


@scalar_kernel
def _fill(
    halves: Samples, places: Array, scale: Reals, time: Reals, dc: float, wanted: Samples, real: Reals, imag: Reals
) -> None:
    """A row for each input and then for what is wanted, and a column for each known symbol."""
    for n in range(len(places)):
        near, turn = halves[2 * places[n] :], 2 * math.pi * dc * places[n]
        for row in range(_TAPS):
            real[row, n], imag[row, n] = near[row].real * scale[n], near[row].imag * scale[n]
        slope = (near[BEFORE + 1] - near[BEFORE - 1]) * time[places[n]]
        real[_SLOPE, n], imag[_SLOPE, n] = slope.real * scale[n], slope.imag * scale[n]
        real[_DC, n], imag[_DC, n] = math.cos(turn) * scale[n], math.sin(turn) * scale[n]
        real[_WANTED, n], imag[_WANTED, n] = wanted[n].real * scale[n], wanted[n].imag * scale[n]


@scalar_kernel
def _choose(real: Reals, imag: Reals, prices: Reals, powers: Reals, chosen: Indices, shares: Samples) -> None:
    """Gram-Schmidt. The row of a chosen input becomes its part that is new, and that of what is wanted, the error.

    `shares` gets how much of each new part every row has, and `powers` what each has beyond those.
    """
    zero, best, symbols = np.float32(0), BEFORE, real.shape[1]
    e, f = real[_WANTED], imag[_WANTED]
    for row in range(_WANTED):
        c, d, power = real[row], imag[row], zero
        for n in range(symbols):
            power += c[n] * c[n] + d[n] * d[n]
        powers[0, row], powers[1, row] = power, _LEAST_NEWS * power
    for count in range(len(chosen)):
        chosen[count], a, b, own = best, real[best], imag[best], np.float32(1e-30)
        for earlier in range(count):
            c, d, share = real[chosen[earlier]], imag[chosen[earlier]], shares[earlier, best]
            for n in range(symbols):
                a[n] -= share.real * c[n] - share.imag * d[n]
                b[n] -= share.real * d[n] + share.imag * c[n]
        share_real = share_imag = noise = zero
        for n in range(symbols):
            own += a[n] * a[n] + b[n] * b[n]
            share_real += a[n] * e[n] + b[n] * f[n]
            share_imag += a[n] * f[n] - b[n] * e[n]
        share_real, share_imag = share_real / own, share_imag / own
        shares[count, _WANTED] = complex(share_real, share_imag)
        for n in range(symbols):
            e[n] -= share_real * a[n] - share_imag * b[n]
            f[n] -= share_real * b[n] + share_imag * a[n]
            noise += e[n] * e[n] + f[n] * f[n]

        taken, most_profit, powers[0, best] = best, 0.0, 0
        for row in range(_WANTED):
            if powers[0, row] > powers[1, row]:
                c, d, share_real, share_imag, useful_real, useful_imag = real[row], imag[row], zero, zero, zero, zero
                for n in range(symbols):
                    share_real += a[n] * c[n] + b[n] * d[n]
                    share_imag += a[n] * d[n] - b[n] * c[n]
                    useful_real += e[n] * c[n] + f[n] * d[n]
                    useful_imag += e[n] * d[n] - f[n] * c[n]
                shares[count, row] = complex(share_real / own, share_imag / own)
                powers[0, row] -= (share_real**2 + share_imag**2) / own
                profit = (useful_real**2 + useful_imag**2) / powers[0, row] - prices[row] * noise / (symbols - count)
                if profit > most_profit and powers[0, row] > powers[1, row]:
                    best, most_profit = row, profit
        if best == taken:
            return


@scalar_kernel
def _add_tap(halves: Samples, tap: np.complex64, out: Samples) -> None:
    for n in range(len(out)):
        out[n] += tap * halves[2 * n]
