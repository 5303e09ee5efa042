"""The benches that labs really have: few radios, Plutos, blockers and attenuators, on the real driver blocks."""

import itertools
import json
import re
import shlex
import signal
import sys

import numpy as np
import pytest
from support import MARC, ROOT, assert_delivered, wait_until
from virtual_radio import outcome

pytestmark = pytest.mark.slow

ROOMY = {"rx_buffer_seconds": 1}  # other tests share the cores
CYCLE, SLOT = 32376, 10792  # samples


def both(files):
    return "--file", files[0], "--file", files[1]


def counts_of(process):
    process.send_signal(signal.SIGINT)
    return {row["node"]: row for row in outcome(process, 0)[0] if "node" in row}


def test_two_radios_of_two_channels_are_a_whole_network(bench, two_files):
    """The destination is deaf to source 1, and hears the relay from the other channel of its own radio."""
    sources = bench.node("source1,source2", "--channel", "0,1", *both(two_files), model="b210", ppm=5, **ROOMY)
    links = {"model": "b210", "hears_itself": 1, "second_deaf_to": 0, "deaf_to": 2}
    others = bench.node("relay,destination", "--channel", "0,1", "--out", "out", "--files", 2, **links, **ROOMY)
    relay, destination, *_ = outcome(others, 0)[0]
    assert_delivered(two_files, bench.folder / "out")
    assert relay["source1 detected"] > 3 and destination["source2 detected"] > 3
    assert not destination.get("source1 detected") and bench.events("source1", "second_sends")
    assert min(own["sent"] for own in counts_of(sources).values()) > 3


def test_both_sources_share_one_channel_and_the_relay_alone_brings_their_files(bench, two_files):
    """One cable leaves their radio, so both direct links are cut, and a relay's XOR would not be enough."""
    plain = "--set", "network_coding=false"
    sources = bench.node("source1,source2", *both(two_files), *plain, ppm=5, **ROOMY)
    bench.node("relay", *plain, ppm=-4, **ROOMY)
    (counts, *_), _ = outcome(bench.node("destination", "--out", "out", "--files", 2, *plain, deaf_to=0, **ROOMY), 0)
    assert_delivered(two_files, bench.folder / "out")
    assert not counts.get("source1 detected") and not counts.get("source2 detected")
    starts = [burst.value for burst in bench.events("source1", "burst")]
    assert starts == sorted(starts) and not any(own.get("late") for own in counts_of(sources).values())


def sent_by(bench, role):
    """Gives the first and the last true time of each stretch in which an untimed radio was loud, and not muted."""
    gains = bench.events(role, "tx_gain")
    unmuted = [(a.time, b.time) for a, b in itertools.pairwise([*gains, gains[-1]._replace(time=1e9)]) if a.value > 1]
    spans = zip(bench.events(role, "loud"), bench.events(role, "quiet"), strict=False)
    cut = [(max(a.value, on), min(b.value, off)) for a, b in spans for on, off in unmuted]
    return np.array([own for own in cut if own[0] < own[1]])


def test_untimed_transmitters_keep_to_their_slots_through_underflows(bench, tmp_path, rng):
    files = [tmp_path / "one", tmp_path / "two"]
    for path in files:
        path.write_bytes(rng.bytes(12_000))
    ppms, rate = {"source1": 0, "source2": -6, "relay": 4}, 125e3
    destination = bench.node("destination", "--out", "out", "--files", 2, "--rate", rate, deaf_to=0, **ROOMY)
    nodes = {
        role: bench.node(
            *(role, "--rate", rate, *(["--file", files[n]] if n < 2 else ())),
            model="pluto",
            ppm=ppm,
            stall_every=7 + n,
            stall_seconds=0.4,
            rx_buffer_seconds=3,
        )
        for n, (role, ppm) in enumerate(ppms.items())
    }
    outcome(destination, 0, seconds=200)
    assert_delivered(files, bench.folder / "out")
    wait_until(lambda: all(len(bench.events(role, "stall")) > 1 for role in ppms))  # however soon the files came
    counts = {role: counts_of(own)[role] for role, own in nodes.items()}
    first = sent_by(bench, "source1")[0, 0]
    for slot, role in enumerate(ppms):
        assert 1 <= len(bench.events(role, "stall")) - 1 <= counts[role]["underflows"]
        starts, ends = (sent_by(bench, role).T - first) * rate - slot * SLOT
        cycles = np.floor((starts + 128) / CYCLE)
        assert len(starts) > 10 and np.all(ends - cycles * CYCLE < SLOT), (role, starts % CYCLE, ends % CYCLE)


REFUSED = [
    ({"model": "pluto", "through_soapy": False}, "keeps no time, so through UHD it would send in the wrong slots"),
    ({"model": "hackrf"}, "half duplex"),
    ({"model": "rtlsdr"}, "can this radio transmit?"),
    ({"model": "pluto", "hears_itself": 0}, "does not hear its own probe"),
]


def test_a_radio_that_cannot_keep_to_a_slot_is_refused_with_the_reason(bench):
    nodes = [bench.node("source1", **flaws) for flaws, _ in REFUSED]
    shared = bench.node("source2", "--timing", "shared", model="pluto")
    assert "needs USRPs" in outcome(shared, 2)[1]
    doctor = bench.start(*MARC, "doctor", "--usrp", bench.usrp("relay", model="pluto"), "--seconds", 0.5, "--json")
    assert [words in outcome(own, 2)[1] for own, (_, words) in zip(nodes, REFUSED, strict=True)] == [True] * 4
    assert not bench.events("source1", "loud") and not bench.events("source1", "burst")
    rows = {row["check"]: row for row in outcome(doctor, 1)[0]}
    assert "wrong slots" in rows["transmitter"]["detail"] and "overflows unknown" in rows["real time"]["detail"]


def snr_at(process, link="source1"):
    """Gives a link's Es/N0 once it has been heard for two reports."""
    heard = (
        row["links"][link] for row in map(json.loads, process.stdout) if row.get("progress") and row["links"][link]
    )
    return next(itertools.islice(heard, 2, None))["snr_db"]


def test_a_blocker_40_db_above_the_signal_costs_under_1_db_behind_the_analogue_filter(bench):
    common = "--rate", "1M", "--scenario", "wideband"
    bench.node("source1", *common, "--pattern", **ROOMY)
    blocker = {"blocker_hz": 11e6, "blocker_dbfs": 20}  # the signal arrives at -20
    listeners = [
        bench.node("destination", *common, "--progress", "--seconds", 30, **flaws, **ROOMY)
        for flaws in ({}, blocker, blocker | {"stuck": "bandwidth"})
    ]
    snrs = [snr_at(own) for own in listeners[:2]]
    assert snrs[0] - 1 < snrs[1] and snrs[0] > 25
    listeners[2].send_signal(signal.SIGINT)
    assert "decoded no frame" in outcome(listeners[2], 1)[1], (
        "the model must show the fault where the filter stays wide"
    )


def test_radios_that_lack_the_rate_run_faster_and_are_resampled(bench, two_files):
    """No whole multiple of this rate is an N210's."""
    rate = "--rate", "150k"
    sender = bench.node(
        "source1", *rate, "--file", two_files[0], model="n210", seq_error_every=3, gps_fix="none", **ROOMY
    )
    bench.node("source2", *rate, "--file", two_files[1], model="bladerf", ppm=3, **ROOMY)
    outcome(bench.node("destination", *rate, "--out", "out", "--files", 2, model="rtlsdr", **ROOMY), 0)
    assert_delivered(two_files, bench.folder / "out")
    sender.send_signal(signal.SIGINT)
    (counts,), messages = outcome(sender, 0)
    assert "resampled from 300.3" in messages and "seq_error" in messages and "lock" not in messages
    assert counts["sequence errors"] >= 2 and not counts.get("lock lost")
    assert [bench.events(role, "rx_rate")[-1].value for role in ("source2", "destination")] == [600e3, 300e3]


OPENING = """
import json, sys
from gnuradio import marc
for settings in json.loads(sys.argv[1]):
    print(json.dumps({"said": str(marc.Device(frequency="915M", **settings))}))
"""


def test_each_radio_is_opened_at_a_rate_and_a_bandwidth_that_suit_it(bench):
    hackrf, pluto = ({"driver": "soapy", "address": bench.soapy("relay", model=own)} for own in ("hackrf", "pluto"))
    b200 = {"address": bench.usrp("relay")}
    cases = {
        "and 20 MS/s; receiver's gain 30 dB; analogue filter 20 MHz": b200 | {"sample_rate": 20e6},
        "resampled from 8 MS/s; receiver's gain 30 dB; analogue filter 1.75 MHz": hackrf,
        "and 1.5 MS/s; receiver's gain 30 dB; analogue filter 2 MHz": pluto | {"sample_rate": 1.5e6},
    }
    rows, _ = outcome(bench.start(sys.executable, "-c", OPENING, json.dumps([*cases.values()])), 0)
    assert [row["said"] for words, row in zip(cases, rows, strict=True) if words not in row["said"]] == []


def test_the_guides_commands_reach_its_snr_and_a_weak_link_is_told_what_it_lacks(bench):
    guide = (ROOT / "docs/lab-guide.md").read_text().partition("## Bring up one link at a time")[2]
    lines = guide.partition("```text")[2].partition("```")[0].strip().splitlines()
    promised, loss = (int(re.search(own, guide)[1]) for own in (r"Es/N0 of (\d+) dB or more", r"(\d+) dB of loss"))

    def start(line, *more, **flaws):
        _, *words = shlex.split(line)
        words[words.index("--usrp") + 1] = bench.usrp(words[1], **{"loss_db": loss} | flaws, **ROOMY)
        return bench.start(*MARC, *words, "--json", "--progress", *more)

    destination, _ = map(start, lines[:2])
    snr_db = snr_at(destination)
    assert snr_db >= promised
    weak = start(lines[0], "--gain", 60, "--log", "weak.csv", "--seconds", 2.5, loss_db=loss + 30)
    lacking = re.search(r"raise its --tx-gain by (\d+) dB", outcome(weak, 0)[1])
    assert 8 <= int(lacking[1]) <= 12, "its noise figure is 10 dB there, so Es/N0 is 9.7 dB"
    assert {own.value for own in bench.events("source1", "tx_gain")} == {60}


def test_one_pluto_runs_all_four_roles_and_loses_no_frame_when_its_nodes_find_each_other(bench):
    options = "--pattern", "--log", "log.csv", "--rate", "125k", "--seconds", 7
    rows, _ = outcome(bench.node("source1,source2,relay,destination", *options, model="pluto", rx_buffer_seconds=3), 0)
    at_the_destination = [row for row in rows if "frames" in row][-2:]
    assert [(row["frames"] > 20, row["failed"]) for row in at_the_destination] == [(True, 0)] * 2
