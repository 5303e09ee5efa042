"""`marc node` on GNU Radio's real driver blocks, through the virtual radio."""

import signal

import numpy as np
import pytest
from support import assert_delivered, wait_until
from virtual_radio import outcome

pytestmark = pytest.mark.slow

ROOMY = {"rx_buffer_seconds": 0.5}  # other tests share the cores


def start_transmitters(bench, two_files, *options):
    """Their oscillators are 12 kHz apart, unless they share a clock."""
    return [
        bench.node("relay", *options, ppm=3, **ROOMY),
        bench.node("source2", "--file", two_files[1], *options, ppm=-8, **ROOMY),
        bench.node("source1", "--file", two_files[0], *options, ppm=5, **ROOMY),
    ]


@pytest.mark.parametrize(
    ("senders", "destination", "flaws"),
    [
        ([], [], {}),
        (["--timing", "shared"], ["--timing", "shared"], {}),
        (["--timing", "shared", "--clock", "gpsdo"], [], {"through_soapy": True}),
        ([], ["--rate", "1.024 MS/s", "--symbol-rate", "62.5k", "--ppm", 90], {"model": "rtlsdr", "ppm": 90}),
    ],
    ids=["follow", "shared", "gpsdo to Soapy", "RTL-SDR"],
)
def test_four_processes_deliver_two_files_with_a_direct_link_cut(senders, destination, flaws, bench, two_files):
    out = bench.folder / "out"
    receiver = bench.node("destination", "--out", out, "--files", 2, *destination, deaf_to=0, **flaws, **ROOMY)
    transmitters = start_transmitters(bench, two_files, *senders)
    (counts, *_), _ = outcome(receiver, 0)
    assert_delivered(two_files, out)
    assert not counts.get("source1 detected")
    for process in transmitters:
        process.send_signal(signal.SIGINT)
        assert outcome(process, 0)[0][0]["sent"] > 10
    if "shared" in senders:
        starts = [[burst.value for burst in bench.events(role, "burst")] for role in ("source1", "source2", "relay")]
        slots = np.diff([times[-1] for times in starts]) * 250e3 % 32376
        assert slots == pytest.approx([10792] * 2, abs=1)


@pytest.mark.parametrize("delay", [4, 8, 16])
def test_a_transmitter_listens_while_its_sink_blocks(delay, bench):
    """The radio holds one burst, and 80 ms of received samples: less than a cycle."""
    source = bench.node("source1", "--delay", delay, "--seconds", 4, tx_buffer_samples=12000, rx_buffer_seconds=0.08)
    (counts,), _ = outcome(source, 0)
    assert len(bench.events("source1", "burst")) > 15
    assert (counts.get("overflows", 0), bench.events("source1", "overflow")) == (0, [])


def test_ctrl_c_stops_the_transmitter_with_bursts_still_queued(bench):
    source = bench.node("source1", "--delay", 40, tx_buffer_samples=100_000, **ROOMY)
    wait_until(lambda: len(bench.events("source1", "burst")) > 14)
    source.send_signal(signal.SIGINT)
    (counts,), _ = outcome(source, 0)
    muted, handed = bench.events("source1", "tx_gain")[-1], bench.events("source1", "burst")
    assert muted.value < 1
    assert sum(burst.value > muted.time for burst in handed) >= 5, "the radio must have held some"
    assert len(handed) < counts["sent"] - 15, "and the host must have dropped the rest"


def test_ppm_moves_the_carrier_to_where_it_belongs(bench):
    outcome(bench.node("source1", "--ppm", 40, "--seconds", 0.1), 0)
    carrier = sum(bench.events("source1", name)[-1].value for name in ("tx_frequency", "tx_shift"))
    assert carrier * (1 + 40e-6) == pytest.approx(915e6, abs=1)


def test_a_radio_that_cannot_shift_is_tuned_with_no_lo_offset(bench):
    outcome(bench.node("source1", "--seconds", 0.1, mixer="none"), 0)
    assert bench.events("source1", "tx_frequency")[-1].value == 915e6
