from hypothesis import given
from radio_support import HEADERS

from gnuradio.marc.radio.waveforms.header import BurstHeader


@given(HEADERS)
def test_any_header_comes_back(header):
    assert BurstHeader.read(header.symbols(), 0.1) == header
