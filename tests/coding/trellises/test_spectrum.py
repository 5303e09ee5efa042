import pytest

from gnuradio.marc.coding.codes import parse_code
from gnuradio.marc.coding.trellises.spectrum import spectrum


@pytest.mark.parametrize(
    ("code", "distance", "weights"),
    [
        ("133,171", 10, [36, 0, 211, 0, 1404]),
        ("23,35", 7, [4, 12, 20, 72, 225]),
        ("1,15/13", 6, [6, 0, 40]),
        ("1,15/13,17/13", 10, [10, 0, 8]),
    ],
)
def test_published_spectra(code, distance, weights):
    found = spectrum(parse_code(code).trellis, len(weights))
    assert (found.distance[0], found.weights) == (distance, weights)
