"""What a radio does not have is refused before anything is transmitted."""

import json
import sys

import pytest
from support import marc
from virtual_radio import outcome

pytestmark = pytest.mark.slow

RTL = {"driver": "soapy", "tx_gain": None, "flaws": {"model": "rtlsdr"}}
SHARED = {"timing": "shared", "clock": "external"}
REFUSALS = [
    (
        {"frequency": 2450},
        "2.45 kHz is not allowed; this radio's receiver has 34 MHz to 6.016 GHz. Did you mean 2.45 GHz?",
    ),
    ({"frequency": "7 GHz"}, "34 MHz to 6.016 GHz"),
    ({"gain": 80}, "receiver has 0 dB to 76 dB"),
    ({"tx_gain": 95}, "transmitter has 0 dB to 89.75 dB"),
    ({"tx_gain": -1}, "transmitter has 0 dB to 89.75 dB"),
    ({"sample_rate": 70e6}, "but it went to 61.44 MS/s"),
    ({"sample_rate": 250}, "Did you mean 250 kS/s?"),
    ({"tx_channels": [0, 1]}, "a list of the channels [0]"),
    ({"antenna": "RX3"}, "receiver has RX2, TX/RX"),
    ({"tx_antenna": "RX2"}, "transmitter has TX/RX"),
    ({"lo_offset": 30e6}, "with an LO offset of 30 MHz"),
    ({"clock": "gpsdo", "flaws": {"model": "b200mini"}}, "has internal, external"),
    (SHARED | {"flaws": {"model": "b200mini"}}, "A B200mini has one input"),
    (SHARED | {"flaws": {"pps": "none"}}, "no PPS edge came"),
    (SHARED | {"flaws": {"stuck": "time"}}, "did not set the radio's time"),
    ({"clock": "external", "lock_seconds": 0.3, "flaws": {"lock_after": 1000}}, "ref_locked is false"),
    ({"clock": "gpsdo", "lock_seconds": 0.3, "flaws": {"lock_after": 1000}}, "gps_locked is false"),
    ({"flaws": {"stuck": "frequency"}}, "but it went to"),
    ({"flaws": {"stuck": "gain"}}, "but it went to 0 dB"),
    ({"antenna": "TX/RX", "flaws": {"stuck": "antenna"}}, "but it stays on RX2"),
    ({"flaws": {"air": "/nowhere"}}, "marc doctor --usrp"),
    (RTL | {"frequency": "2.45G"}, "24 MHz to 1.766 GHz"),
    (RTL | {"sample_rate": 5e6}, "225.001 kS/s to 300 kS/s, 900.001 kS/s to 3.2 MS/s"),
    (RTL | {"gain": 60}, "0 dB to 49.6 dB"),
    (RTL | {"antenna": "RX2"}, "receiver has RX"),
    (RTL | {"clock": "external"}, "has no choice"),
    (RTL | {"lo_offset": 600e3}, "-500000 to 500000"),
]
PROGRAM = """
import json, sys
from gnuradio import marc
for settings in json.loads(sys.argv[1]):
    try:
        marc.Device(**settings)
        print(json.dumps({"error": ""}))
    except marc.InputError as error:
        print(json.dumps({"error": str(error)}))
"""


def settings_of(bench, case):
    address = (bench.soapy if case.get("driver") else bench.usrp)("source1", **case.get("flaws", {}))
    return {"address": address, "frequency": "915M", "tx_gain": 10} | {k: v for k, v in case.items() if k != "flaws"}


def test_each_refusal_names_what_the_radio_has(bench):
    cases = [settings_of(bench, case) for case, _ in [*REFUSALS, ({}, ""), (RTL | {"frequency": "1.766G"}, "")]]
    rows, _ = outcome(bench.start(sys.executable, "-c", PROGRAM, json.dumps(cases)), 0)
    *errors, usrp, at_the_top = (row["error"] for row in rows)
    assert [(case, error) for (case, words), error in zip(REFUSALS, errors, strict=True) if words not in error] == []
    assert usrp == at_the_top == ""
    assert not bench.events("source1", "burst")
    assert {event.value for event in bench.events("source1", "tx_frequency")} <= {915e6, 916e6}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--frequency", 2450], "34 MHz to 6.016 GHz"),
        (["--tx-gain", 90], "89.75 dB"),
        (["--tx-antenna", "J1"], "TX/RX"),
    ],
)
def test_a_refused_node_exits_2_and_never_starts(options, words, bench):
    assert words in outcome(bench.node("source1", *options), 2)[1]
    assert bench.events("source1", "open")
    assert not bench.events("source1", "start")


def test_a_node_waits_for_lock_and_says_when_it_is_lost(bench):
    source = bench.node("source1", "--clock", "external", "--seconds", 4, lock_after=2, unlock_after=3.5)
    (counts,), messages = outcome(source, 0)
    assert bench.events("source1", "start")[0].time > bench.events("source1", "open")[0].time + 2
    assert counts["lock lost"] == 1
    assert "Waiting up to 20 s" in messages
    assert "lost the lock to its external clock" in messages
    assert "915 MHz and 250 kS/s; receiver's gain 30 dB, transmitter's gain 40 dB" in messages


@pytest.mark.parametrize("address", [" ", ",", "serial=", "b200"])
def test_an_address_that_names_no_radio_is_refused_before_the_driver_would_search(address, bench):
    command = sys.executable, "-m", "gnuradio.marc", "node", "relay", "--usrp", address, "--frequency", "915M"
    messages = outcome(bench.start(*command), 2)[1]
    assert "would search the network" in messages
    assert "[UHD]" not in messages


def test_options_that_do_not_go_together_are_refused():
    rates = "--rate", "1M", "--symbol-rate", "100k"
    assert "a quarter of --rate" in marc("node", "relay", "--air", 1, *rates, code=2).stderr
    assert "decimal point" in marc("node", "relay", "--air", 1, "--frequency", "2,45 GHz", code=2).stderr
