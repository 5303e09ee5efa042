import pytest
from gnuradio import marc
from hypothesis import given
from hypothesis import strategies as st

from gnuradio.marc.config.typed_text import parse_hertz, with_prefix


@pytest.mark.parametrize(
    ("texts", "hertz"),
    [
        (["2.45G", "2.45 GHz", "2450mhz", "2.45e9", "2_450_000_000", " 2450000 kHz", "2.45\u202fGHz"], 2.45e9),
        (["250k", "250 kS/s", "0.25 Msps", "250 kBd", "250000 Hz"], 250e3),
        (["-300k", "\u2212300 kHz"], -300e3),
    ],
)
def test_frequencies_as_people_write_them(texts, hertz):
    assert {parse_hertz(text) for text in texts} == {hertz}


@pytest.mark.parametrize("text", ["", "M", "2,45 GHz", "915 MHzz", "1 dB", "inf", "nan", "2.45GG", "1 000 000"])
def test_anything_else_is_refused(text):
    with pytest.raises(marc.InputError):
        parse_hertz(text)


@given(st.integers(-(10**9) + 1, 10**9 - 1))
def test_what_is_printed_reads_back(hertz):
    assert parse_hertz(with_prefix(hertz)) == hertz
