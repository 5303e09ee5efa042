import numpy as np
import pytest
from gnuradio import marc
from hypothesis import given
from hypothesis import strategies as st
from support import all_words, marginal_llrs

from gnuradio.marc.coding.bcjr import bcjr
from gnuradio.marc.coding.codes import parse_code
from gnuradio.marc.coding.plain import plain_bcjr
from gnuradio.marc.coding.trellis import compound_trellis

CODES = ["1,15/13", "5,7,7", "23,35", "1,15/13,17/13", "133,171", "25,27,33,35,37,31"]


def assert_clipped_equal(fast, exact):
    np.testing.assert_allclose(fast, np.clip(exact, -14, 14), atol=2e-3)


@pytest.mark.parametrize("code", CODES)
def test_every_decoder_equals_brute_force(code, rng):
    words = all_words(7)
    codewords = marc.encode(code, words)
    llrs, prior = rng.normal(size=len(codewords)), rng.normal(size=7)
    scores = llrs @ codewords + prior @ words
    with np.errstate(divide="ignore"):
        info, coded = marginal_llrs(words, scores) - prior, marginal_llrs(codewords, scores) - llrs
    plain = [a[:, 0] for a in plain_bcjr(parse_code(code).trellis, llrs[:, None], prior[:, None])]
    for found in plain, marc.decode(code, llrs, prior), marc.decode(code, llrs, prior, clip=False):
        assert_clipped_equal(found[0].clip(-14, 14), info)
        assert_clipped_equal(found[1].clip(-14, 14), coded)


@pytest.mark.parametrize("code", ["5,7", "23,35"])
def test_the_compound_decoder_equals_brute_force(code, rng):
    words = all_words(8)
    first, second = (marc.encode(code, words[s::2]).reshape(-1, 2, 256) for s in (0, 1))
    codewords = np.concatenate([first, second, first ^ second], axis=1).reshape(-1, 256)
    llrs = rng.normal(size=(len(codewords), 1))
    found = bcjr(compound_trellis(parse_code(code).trellis), np.exp(llrs).astype(np.float32)).info
    assert_clipped_equal(np.log(found[:, 0]), marginal_llrs(words, llrs[:, 0] @ codewords))


@given(frames=st.integers(1, 70), bits=st.integers(1, 60), seed=st.integers(0, 999))
def test_fast_and_plain_agree_at_every_batch_size(frames, bits, seed):
    rng = np.random.default_rng(seed)
    llrs, prior = 2 * rng.normal(size=(2 * bits + 6, frames)), rng.normal(size=(bits, frames))
    plain = plain_bcjr(parse_code("1,15/13").trellis, llrs, prior)
    for fast, exact in zip(marc.decode("1,15/13", llrs, prior), plain, strict=True):
        assert_clipped_equal(fast, exact)


@pytest.mark.parametrize("code", CODES)
def test_float32_holds_at_the_extremes(code, rng):
    bits = rng.integers(0, 2, (3000, 16))
    sure = 1e4 * (2.0 * marc.encode(code, bits) - 1)
    np.testing.assert_allclose(marc.decode(code, sure, 2e4 * bits - 1e4)[0], 28.0 * bits - 14, atol=1e-3)
    for llrs in 0 * sure, abs(sure), rng.permutation(sure), -sure:  # silence, and words that contradict the code
        ratios = parse_code(code).decode(np.exp(llrs.clip(-14, 14)).astype(np.float32), code_bits=True)
        assert all((abs(np.log(soft)) < 14.001).all() for soft in ratios)


def test_the_log_domain_is_not_clipped(rng):
    llrs = 300 * rng.normal(size=(100, 3))
    exact = plain_bcjr(parse_code("1,15/13").trellis, llrs).info
    assert abs(exact).max() > 500
    np.testing.assert_allclose(marc.decode("1,15/13", llrs, clip=False)[0], exact, atol=0.01)


def test_a_wrong_length_is_refused():
    with pytest.raises(marc.InputError, match="frame"):
        marc.decode("1,15/13", np.zeros(41))


@pytest.mark.parametrize("code", ["1,15/13", "turbo:1,7/5"])
@pytest.mark.parametrize("clip", [True, False, 5.0])
def test_llrs_of_any_type_and_layout_decode_alike_and_nan_is_refused(code, clip, rng):
    llrs = rng.integers(-4, 5, (len(marc.encode(code, np.zeros(40))), 37))
    expected = marc.decode(code, llrs.astype(float), clip=clip)
    read_only = np.frombuffer(llrs.astype(float).tobytes()).reshape(llrs.shape)
    for alike in llrs, llrs.tolist(), llrs.astype(np.float32), np.asfortranarray(llrs, float), read_only:
        assert all((a == b).all() for a, b in zip(marc.decode(code, alike, clip=clip), expected, strict=True))
    assert (marc.decode(code, llrs[:, 36], clip=clip)[0] == expected[0][:, 36]).all()
    for frame in 0, 36:
        prior = np.zeros((40, 37))
        prior[39, frame] = np.nan
        with pytest.raises(marc.InputError, match="NaN"):
            marc.decode(code, llrs, prior, clip=clip)


@pytest.mark.parametrize(("clip", "limit"), [(True, 14), (np.True_, 14), (3, 3), (20.5, 20.5)])
def test_a_clip_may_be_given_in_nats(clip, limit):
    assert marc.decode("5,7", np.full(40, -100), clip=clip)[0] == pytest.approx(-limit)


@pytest.mark.parametrize(
    "arguments",
    [(np.zeros((40, 3)), np.zeros(18)), (np.zeros(40), np.zeros(19)), (np.zeros(40, complex),), ([[1], []],)],
)
def test_llrs_and_priors_that_do_not_fit_are_refused(arguments):
    with pytest.raises(marc.InputError):
        marc.decode("5,7", *arguments)
