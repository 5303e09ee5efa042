import itertools
import math

import numpy as np
import pytest
from scipy.special import erfc
from support import all_words, marginal_llrs

from gnuradio.marc.coding.codes import parse_code
from gnuradio.marc.coding.galois import multiply
from gnuradio.marc.modem.constellation import CONSTELLATIONS
from gnuradio.marc.network import error_probability as formulas
from gnuradio.marc.network.field_code import FieldCode
from gnuradio.marc.network.header import Header
from gnuradio.marc.network.learning import learn_error_probability, prior_weights
from gnuradio.marc.network.xor import noisy_xor_check

QAM16, TRELLIS = CONSTELLATIONS["16qam"], parse_code("1,15/13").trellis


@pytest.mark.parametrize("error", [0.0, 0.03, 0.5])
def test_the_xor_node_equals_brute_force_in_both_forms(error):
    words, llrs, order = all_words(3), np.array([1.5, -0.7, 3.0]), np.zeros(1, np.int32)
    with np.errstate(divide="ignore"):
        exact = marginal_llrs(words, llrs @ words + np.log(np.where(words.sum(axis=0) % 2, error, 1 - error))) - llrs
    for soft, to_llr in (llrs, np.array), (np.exp(llrs, dtype=np.float32), np.log):
        messages = noisy_xor_check(*soft[:, None, None], (order, order), np.full((1, 1), error, np.float32))
        np.testing.assert_allclose(to_llr(messages).ravel(), exact, atol=1e-5)


@pytest.mark.parametrize(("q", "coefficients"), [(1, (1, 1)), (2, (2, 3, 1)), (3, (6, 6)), (4, (7, 9)), (5, (14, 15))])
@pytest.mark.parametrize("spread", [2, 8])
def test_the_field_node_equals_brute_force(q, coefficients, spread, rng):
    code, words = FieldCode(q, coefficients), all_words(q * len(coefficients))
    sources = np.split(words, len(coefficients))
    relayed = code.mix(sources)
    terms = [
        [multiply(h, int(v), q) for v in 2 ** np.arange(q) @ bits]
        for h, bits in zip(coefficients, sources, strict=True)
    ]
    assert (2 ** np.arange(q) @ relayed == np.bitwise_xor.reduce(terms)).all()
    bits = np.vstack([words, relayed])
    llrs = (spread * rng.normal(size=len(bits))).clip(-14, 14)
    *soft, last = np.exp(llrs, dtype=np.float32).reshape(-1, q, 1)
    exact = (marginal_llrs(bits, llrs @ bits) - llrs).clip(-14, 14)
    np.testing.assert_allclose(np.log(code.check(soft, last, to_relay=True)).ravel(), exact, atol=1e-3)


def test_the_formulas_are_the_papers():
    snr = np.array([30.0])
    assert formulas.code_bit_error(QAM16, snr[None]) == pytest.approx(3 / 8 * erfc(3**0.5))
    assert formulas.code_bit_error_fast_fading(QAM16, snr) == pytest.approx(3 / 8 * (1 - (30 / 40) ** 0.5))
    quasi_static = 0.75 * (6 * erfc(18**0.5) + 40 * erfc(24**0.5))
    assert formulas.info_bit_error(TRELLIS, QAM16, snr[None], 100) == pytest.approx(quasi_static)
    assert formulas.info_bit_error_fast_fading(TRELLIS, QAM16, snr) == pytest.approx(9 * math.comb(11, 6) / 12**6)
    assert formulas.info_bit_error(TRELLIS, QAM16, 0 * snr[None], 100) == 0.5


@pytest.mark.parametrize(("blocks", "symbols"), [(2, 30_000), (256, 1)])
def test_equal_blocks_give_the_quasi_static_formula_however_many_patterns_there_are(blocks, symbols):
    many, one = (formulas.info_bit_error(TRELLIS, QAM16, np.full((f, 1), 9.0), symbols) for f in (blocks, 1))
    assert many == pytest.approx(one, rel=0.005)


def test_the_block_fading_formula_equals_the_sum_over_weight_patterns():
    snrs, expected = np.array([2.0, 30.0, 11.0, 0.5]), 0
    for distance, weight in (6, 6), (8, 40):
        for pattern in itertools.product(range(distance + 1), repeat=4):
            if sum(pattern) == distance:
                chance = math.prod(math.comb(25, d) for d in pattern) / math.comb(100, distance)
                expected += 0.75 * weight * chance * erfc((snrs @ pattern / 10) ** 0.5)
    assert formulas.info_bit_error(TRELLIS, QAM16, snrs[:, None], 25) == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize(
    ("scale", "sent", "read"),
    [
        ("uniform", [0, 0.06, 0.07, 0.5], [0, 0, 1 / 8, 3 / 8]),
        ("log", [0, 3e-4, 0.02, 0.5], [1e-5, 3.684e-4, 0.01357, 0.5]),
    ],
)
def test_a_header_carries_the_nearest_level(scale, sent, read):
    header = Header(2, scale)
    assert header.read(header.write(np.array(sent)) * (1 - 2j), np.array(1 - 2j)) == pytest.approx(read, rel=1e-3)


@pytest.mark.parametrize("error", [0.0, 0.035, 0.16, 0.5])
@pytest.mark.parametrize("report", [None, 0.0, 0.5])
def test_pe_is_learned_whatever_was_reported(error, report, rng):
    llrs = np.where(rng.random((3000, 64)) < error, 2, -2) + 2 * rng.normal(size=(3000, 64))
    prior = prior_weights(None if report is None else np.full(64, report), 64)
    learned = learn_error_probability(np.exp(llrs, dtype=np.float32), prior, np.arange(3000, dtype=np.int32)[None])
    assert learned.mean() == pytest.approx(error, abs=0.005)


def test_an_xor_is_wrong_when_exactly_one_of_its_bits_is():
    first, second = np.array([0, 0.1, 0.5, 0.5, 1]), np.array([0.2, 0.3, 0.1, 0.5, 1])
    assert formulas.either_wrong(first, second) == pytest.approx(first * (1 - second) + second * (1 - first))
