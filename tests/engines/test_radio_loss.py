import pytest
from gnuradio import marc

pytestmark = pytest.mark.slow


@pytest.mark.long
def test_the_radio_engine_is_within_1_db_of_the_batch_engine():
    radio = marc.sweep(ebn0=9.3, cycles=12_000, engine="radio", jobs=1)[0]
    worse, better = marc.sweep(ebn0=[8.3, 10.3], errors=2000, importance=True, jobs=1)
    assert better.rate("fer").value < radio.rate("fer").low < radio.rate("fer").high < worse.rate("fer").value
