import pytest

from gnuradio.marc.coding import galois


@pytest.mark.parametrize("q", range(1, 6))
def test_fields_are_fields(q):
    for a in range(1, 2**q):
        assert sorted(galois.multiply(a, b, q) for b in range(2**q)) == list(range(2**q))
    if q > 1:
        assert galois.multiply(2 ** (q - 1), 2, q) == (5 if q == 5 else 3)  # x^q, by the stated polynomial
