"""The radio commands on networks other than two sources and a relay."""

import csv
import json

import numpy as np
import pytest
from support import ROOT, assert_delivered, marc, marc_json, on_one_air, wait_until

pytestmark = pytest.mark.slow


def files_of(count, size, folder, rng):
    paths = [folder / f"file{number}.bin" for number in range(count)]
    for path in paths:
        path.write_bytes(rng.bytes(size))
    return paths


def test_three_sources_and_two_relays_deliver_with_a_link_cut_and_a_relay_killed(tmp_path, rng):
    paths, out, log = files_of(3, 80_000, tmp_path, rng), tmp_path / "out", tmp_path / "log.csv"
    network = "--scenario", "wideband", "--set", "sources=3", "--set", "relays=2"

    def relayed():
        rows = csv.DictReader(log.read_text().splitlines()[:-1]) if log.exists() else ()
        return "".join(row["relayed"] for row in rows if row["source"] == "3")

    with on_one_air(network, "--ebn0", 30, "--set", "links.source3-destination.gain_db=-.inf") as start:
        relays = [start("relay1"), start("relay2")]
        for number, path in enumerate(paths, 1):
            start(f"source{number}", "--file", path, "--delay", 8)
        destination = start("destination", "--out", out, "--log", log, "--delay", 8)
        wait_until(lambda: "3" in relayed(), 200)
        relays[0].kill()
        wait_until(lambda: relayed().endswith("2222"), 200)
        start("relay1")
        wait_until(lambda: relayed().endswith("3333") and len(list(out.glob("*/*.bin"))) == 3, 300)
        destination.terminate()
    assert_delivered(paths, out)


def test_two_sources_exchange_files_at_once_through_the_relay(tmp_path, rng):
    paths, out = files_of(2, 20_000, tmp_path, rng), tmp_path / "out"
    with on_one_air(("--scenario", "two-way", "--set", "simultaneous=true"), "--ebn0", 30) as start:
        start("relay", "--delay", 8)
        for number, path in enumerate(paths, 1):
            start(f"source{number}", "--file", path, "--out", out, "--delay", 8)
        wait_until(lambda: len(list(out.glob("*/*.bin"))) == 2, 300)
    assert_delivered(paths, out)


@pytest.mark.parametrize(
    ("sources", "options"),
    [(2, ["--scenario", "multirelay", "--set", "antennas=2"]), (2, ["--scenario", "two-way"])],
    ids=["two antennas", "two-way"],
)
def test_a_recording_decodes_with_no_word_of_its_settings(sources, options, tmp_path, rng):
    paths, meta = files_of(sources, 2000, tmp_path, rng), tmp_path / "air.sigmf-meta"
    marc_json("record", *paths, "-o", tmp_path / "air", "--impaired", "--passes", 1, *options)
    described = json.loads(meta.read_text())
    assert described["global"]["core:num_channels"] == 1 + ("antennas=2" in options)
    described["global"] = {key: value for key, value in described["global"].items() if not key.startswith("marc:")}
    meta.write_text(json.dumps(described))
    marc_json("decode", meta, "--out", tmp_path / "out")
    assert_delivered(paths, tmp_path / "out")


def test_the_pinned_recording_of_air_format_2_decodes(tmp_path):
    marc_json("decode", ROOT / "tests/data/format2.sigmf-meta", "--out", tmp_path)
    assert [(tmp_path / f"source{n}/{n}.txt").read_text() for n in (1, 2)] == ["source 1\n", "source 2\n"]


def test_a_second_antenna_serves_when_the_first_is_dead(tmp_path, rng):
    paths = files_of(2, 1500, tmp_path, rng)
    marc_json("record", *paths, "-o", tmp_path / "air", "--set", "antennas=2")
    samples = np.fromfile(tmp_path / "air.sigmf-data", np.complex64).reshape(-1, 2)
    samples[:, 0] = 0
    samples.tofile(tmp_path / "air.sigmf-data")
    marc_json("decode", tmp_path / "air", "--out", tmp_path / "out")
    assert_delivered(paths, tmp_path / "out")


def test_the_log_and_its_prediction_follow_the_network(tmp_path):
    network = "--scenario", "wideband", "--set", "sources=3", "--set", "relays=2", "--set", "source_relay_gain_db=30"
    marc_json("record", "--pattern", "--cycles", 60, "--ebn0", -1, "-o", tmp_path / "air", *network)
    marc_json("decode", tmp_path / "air", "--log", tmp_path / "log.csv")
    rows = [row for row in csv.DictReader((tmp_path / "log.csv").read_text().splitlines()) if int(row["frames"])]
    assert all(55 <= sum(row["source"] == source for row in rows) <= 60 for source in "123")
    assert sum(row["relayed"] == "3" and "" not in (row["relay_snr_db"], row["relay2_snr_db"]) for row in rows) > 150
    bins = marc_json("plot", tmp_path / "log.csv", "-o", tmp_path / "log.png")
    measured, predicted, direct = (
        sum(own[key] * own["bursts"] for own in bins) for key in ("fer", "fer_predicted", "fer_direct")
    )
    assert 5 < measured < direct / 2
    assert 0.6 * measured < predicted < 1.2 * measured  # on the same links, so only the radios' own loss parts them


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["source3", "--pattern"], "source3 is not in this network; allowed: source1, source2, relay, destination"),
        (["destination", "--scenario", "two-way", "--udp", 9], "allowed: source1, source2, relay."),
        (["destination", "--udp", 9, "--channel", "0,0"], "--channel 0,0 is not allowed"),
        (["destination", "--udp", 9, "--channel", "0", "--set", "antennas=2"], "does not fit antennas: 2"),
    ],
)
def test_a_role_or_a_channel_that_cannot_be_is_refused(options, words):
    assert words in marc("node", *options, "--air", 1, code=2).stderr
