"""A radio that fails or falls behind, on the real driver blocks."""

import json

import pytest
from support import wait_until
from virtual_radio import outcome

from gnuradio.marc.blocks.radio.drivers.traits import reports_overflows

pytestmark = pytest.mark.slow

DEATHS = [
    ("destination", {"rx_dies_after": 1}, "given no samples for 5 s"),
    ("destination", {"rx_dies_after": 0, "model": "rtlsdr", "death": "error"}, "given no samples for 5 s"),
    ("destination", {"rx_dies_after": 1, "model": "rtlsdr", "death": "hang"}, "Its driver does not return"),
    ("relay", {"rx_dies_after": 1, "death": "exception"}, "given no samples for 5 s"),
    ("source1", {"tx_dies_after": 1}, "taken no bursts for 5 s"),
    ("source1", {"tx_dies_after": 1, "death": "error"}, "taken no bursts for 5 s"),
]


def test_a_radio_that_dies_ends_its_node_with_status_1(bench):
    """All at once, since each only waits."""
    nodes = [bench.node(role, "--rate", "1M", **flaws) for role, flaws, _ in DEATHS]
    for process, (_, flaws, words) in zip(nodes, DEATHS, strict=True):
        messages = outcome(process, 1)[1]
        assert "the radio has" in messages, flaws
        assert words in messages, flaws


def test_a_destination_that_decoded_no_frame_exits_1(bench):
    assert "decoded no frame: no bursts found" in outcome(bench.node("destination", "--seconds", 1), 1)[1]


@pytest.mark.parametrize("flaws", [{}, {"through_soapy": True}, {"model": "rtlsdr"}], ids=["UHD", "Soapy", "RTL-SDR"])
def test_overflows_and_clipping_are_counted_as_they_happened(flaws, bench):
    if flaws and not reports_overflows("soapy", "driver=rtlsdr"):
        pytest.skip("this GNU Radio does not report a Soapy radio's overflows")
    bench.node("source1", "--tx-gain", 70, rx_buffer_seconds=1)
    wait_until(lambda: bench.events("source1", "burst"))
    troubles = {"overflow_every": 0.7, "overflow_seconds": 0.01, "rx_buffer_seconds": 1}
    destination = bench.node("destination", "--seconds", 3, **troubles, **flaws)
    output, messages = destination.communicate(timeout=120)
    counts, happened = json.loads(output), len(bench.events("destination", "overflow"))
    assert 2 <= happened - 1 <= counts["overflows"] <= happened  # the last may come as it stops
    assert "samples were lost" in messages
    assert "clipping: lower --gain" in messages


def test_a_late_burst_counts_once_though_each_of_its_packets_is_reported(bench):
    (counts,), messages = outcome(bench.node("source1", "--seconds", 4, late_every=4, rx_buffer_seconds=1), 0)
    happened = len(bench.events("source1", "late"))
    assert 4 <= happened - 1 <= counts["late"] <= happened
    assert "raise --delay" in messages
    assert not counts.get("clipping")
