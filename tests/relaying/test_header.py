import numpy as np
import pytest

from gnuradio.marc.relaying.header import Header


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
