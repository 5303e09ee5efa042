import numpy as np
import pytest
from support import all_words, marginal_llrs

from gnuradio.marc.coding.galois import multiply
from gnuradio.marc.network.field_code import FieldCode
from gnuradio.marc.network.xor import noisy_xor_check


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
    relayed = code.encode(sources)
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
