from functools import reduce
from operator import xor

import numpy as np
import pytest
from gnuradio import marc

from gnuradio.marc.coding.codes import parse_code
from gnuradio.marc.coding.interleaver import Interleaver
from gnuradio.marc.coding.turbo import TurboCode


class LteCode(TurboCode):
    def interleaver(self, info_bits):
        i = np.arange(512)
        return Interleaver(((31 * i + 64 * i * i) % 512).astype(np.int32))


@pytest.mark.slow
def test_the_turbo_decoder_meets_sionnas_published_point(rng):
    """LTE, K = 512, six iterations, 1 dB: BER 6.8e-4 and FER 1.3e-2. About 400 frames fail, so 3.3 sigma is 17%
    for FER; bursts make it 25% for BER."""
    code, noise = LteCode(parse_code("1,15/13")), 1548 / 512 / 10**0.1 / 2
    wrong = []
    for _ in range(60):
        bits = rng.integers(0, 2, (512, 512), np.uint8)
        received = 2.0 * code.encode(bits) - 1 + noise**0.5 * rng.standard_normal((1548, 512), np.float32)
        wrong.append(((code.decode(np.exp(2 * received / noise).astype(np.float32)).info > 1) != bits).sum(axis=0))
    assert np.mean(wrong) / 512 == pytest.approx(6.8e-4, rel=0.25)
    assert np.mean(np.array(wrong) > 0) == pytest.approx(1.3e-2, rel=0.17)


@pytest.mark.parametrize("code", ["turbo:1,7/5", "turbo-half:1,15/13"])
def test_turbo_codes_are_linear_and_restore_erased_code_bits(code, rng):
    bits = rng.integers(0, 2, (101, 2))
    first, second = marc.encode(code, bits).T
    assert (marc.encode(code, reduce(xor, bits.T)) == first ^ second).all()
    erased = np.arange(len(first)) % 9 == 4
    assert ((marc.decode(code, (8.0 * first - 4) * ~erased)[1] > 0) == first)[erased].all()
