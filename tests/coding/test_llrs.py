import numpy as np
import pytest
from gnuradio import marc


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
