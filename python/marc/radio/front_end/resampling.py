"""A streaming resampler for any ratio. SciPy's takes whole arrays, and only ratios of small integers."""

import math

import numpy as np

from ...arrays import Reals, Samples
from ...kernels import scalar_kernel

_PHASES = 128
_REACH = 6  # samples of the slower rate on each side


class Resampler:
    """`step` input samples pass for each output sample."""

    def __init__(self, step: float) -> None:
        self._step, stretch = step, max(step, 1)
        reach = math.ceil(_REACH * stretch)
        t = (np.arange(1 - reach, reach + 1) - np.arange(_PHASES + 1)[:, None] / _PHASES) / stretch
        window = np.i0(7 * np.sqrt(np.maximum(1 - (t * stretch / reach) ** 2, 0))) / np.i0(7)
        self._bank = (np.sinc(t) * window / stretch).astype(np.float32)
        self._kept = np.zeros(reach - 1, np.complex64)
        self._position = 0.0

    def __call__(self, samples: Samples) -> Samples:
        joined = np.concatenate([self._kept, samples])
        count = max(math.ceil((len(joined) - self._bank.shape[1] - self._position) / self._step), 0)
        out = np.empty(count, np.complex64)
        _resample(joined.real.copy(), joined.imag.copy(), self._bank, self._position, self._step, out)
        used, self._position = divmod(self._position + count * self._step, 1)
        self._kept = joined[int(used) :]
        return out


@scalar_kernel
def _resample(real: Reals, imag: Reals, bank: Reals, first: float, step: float, out: Samples) -> None:
    for n in range(len(out)):
        position = first + n * step
        taps = bank[int((position - int(position)) * _PHASES + 0.5)]
        near_real, near_imag = real[int(position) :], imag[int(position) :]
        sum_real = sum_imag = np.float32(0)
        for k in range(len(taps)):
            sum_real += taps[k] * near_real[k]
            sum_imag += taps[k] * near_imag[k]
        out[n] = complex(sum_real, sum_imag)
