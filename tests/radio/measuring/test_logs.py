"""Patterns and logs, against counts that are made from docs/air-format.md and the decisions alone."""

import itertools
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import specified
from gnuradio import marc
from known_rates import rates_of_a_log
from support import ROOT, marc_json
from support import marc as run_marc

from gnuradio.marc.radio.mac.node import Node
from gnuradio.marc.radio.measuring.log_reading import Log, read_logs
from gnuradio.marc.radio.measuring.log_writing import LogWriter
from gnuradio.marc.radio.measuring.loss_detection import Answer, LossDetector
from gnuradio.marc.radio.measuring.row import Row
from gnuradio.marc.radio.receiving.cycles import frames_received
from gnuradio.marc.study.measured import measured_curves

pytestmark = pytest.mark.slow

PINNED = ROOT / "tests/data/log-v1.csv"


def logged(folder, *options):
    marc_json("record", "--pattern", "-o", folder / "air", *options)
    totals = marc_json("decode", folder / "air.sigmf-meta", "--log", folder / "log.csv")
    return pd.read_csv(folder / "log.csv"), totals


def pattern(source, cycle, frames, payload_bits):
    size = 8 * (payload_bits // 8 - 6)
    data = np.reshape(specified.bits(f"pattern {source} {cycle}", frames * size), (frames, size))
    head = specified.bits_of(7 << 40 | source << 24 | cycle, 48)
    filled = np.pad(np.hstack([np.tile(head, (frames, 1)), data]), [(0, 0), (0, payload_bits - 48 - size)])
    return (filled ^ specified.bits("scrambler", payload_bits)).T


def counted(samples, without_relay=False):
    """By source and cycle: wrong frames and wrong bits."""
    counts = {}

    def deliver(cycles, decisions):
        bits, frames = node.phy.scheme.settings.payload_bits, node.phy.frames
        for source, own in enumerate(frames_received(cycles, decisions), 1):
            for n, cycle in enumerate(cycle for cycle in cycles if cycle.has(source - 1)):
                wrong = own[:bits, n * frames :][:, :frames] != pattern(source, cycle.number, frames, bits)
                counts[source, cycle.number] = wrong.any(axis=0).sum(), wrong.sum()

    node = Node(None, deliver=deliver)
    accept = node.receiver._accept
    node.receiver._accept = lambda header, *rest: None if without_relay and header.turn > 1 else accept(header, *rest)
    node.feed(0, samples)
    node.flush()
    return counts


@pytest.mark.parametrize(("scenario", "ebn0", "cycles"), [("default", 5, 80), ("wideband", 3, 30)])
def test_the_logs_errors_are_those_of_an_independent_count(scenario, ebn0, cycles, tmp_path):
    log, totals = logged(tmp_path, "--scenario", scenario, "--ebn0", ebn0, "--cycles", cycles)
    samples, rows = np.fromfile(tmp_path / "air.sigmf-data", "<c8"), log.set_index(["source", "cycle"])
    assert list(log.source) == [1, 2] * cycles
    assert log.time.is_monotonic_increasing
    assert 0 < log.failed.sum() < log.failed_direct.sum() < log.frames.sum()
    for columns, counts in (
        (["failed", "bit_errors"], counted(samples)),
        (["failed_direct", "bit_errors_direct"], counted(samples, True)),
    ):
        assert len(counts) > 1.8 * cycles
        assert {key: tuple(rows.loc[key, columns]) for key in counts} == counts
    assert [own["bit_errors"] for own in totals] == list(log.groupby("source").bit_errors.sum())


@pytest.mark.parametrize("scenario", ["default", "wideband"])
@pytest.mark.parametrize("esn0_db", [5, 15, 25, 35])
def test_every_snr_in_it_is_within_half_a_db(scenario, esn0_db, tmp_path):
    options = "--scenario", scenario, "--set", "fading=awgn", "--set", "relay_destination_gain_db=0"
    log, _ = logged(tmp_path, *options, "--ebn0", esn0_db - 10 * np.log10(2), "--cycles", 25)
    assert len(log) == 50
    assert np.abs(log.snr_db - esn0_db).max() < 0.5
    assert log.relay_snr_db.mean() == pytest.approx(esn0_db, abs=0.3)


def test_a_blocked_source_has_no_snr_and_fails_only_without_the_relay(tmp_path):
    log, _ = logged(tmp_path, "--cycles", 10, "--set", "fading=awgn", "--air-set", "blocked=source1")
    first = log[log.source == 1]
    assert first.snr_db.isna().all() and first.relay_snr_db.notna().all()
    assert (first.failed.sum(), first.failed_direct.sum(), first.bits.sum()) == (0, 40, 40 * 989)


def test_files_are_logged_with_no_bits_and_a_log_is_never_replaced(two_files, tmp_path):
    marc_json("record", *two_files, "-o", tmp_path / "air", "--passes", 1)
    command = "decode", tmp_path / "air.sigmf-meta", "--log", tmp_path / "log.csv"
    marc_json(*command, "--out", tmp_path / "out")
    before = (tmp_path / "log.csv").read_bytes()
    assert pd.read_csv(tmp_path / "log.csv").bits.isna().all()
    assert "never replaced" in run_marc(*command, code=2).stderr
    assert (tmp_path / "log.csv").read_bytes() == before
    assert "needs --pattern" in run_marc("plot", tmp_path / "log.csv", "--measure", "ber", code=2).stderr


def rows_after_detection(heard):
    """Of a string for each source, with its run id in each cycle in which it is heard. A cycle lasts 0.1 s."""
    calls, rows = LossDetector(0.1, lambda row: row._replace(frames=4, failed=4), 2, pauses=True), []
    for cycle, runs in enumerate(zip(*heard, strict=True)):
        own = [Row(cycle / 10, cycle, s, frames=4 * (run != "."), run=run) for s, run in enumerate(runs, 1)]
        rows += calls.add([Answer(row, row.frames > 0) for row in own]) if set(runs) != {"."} else []
    rows += calls.flush()
    marks = {(row.source, row.cycle): "x" if row.failed else "o" for row in rows if row.frames}
    assert len({(row.source, row.cycle) for row in rows}) == len(rows)
    if not any("." * 10 in runs for runs in heard):
        assert rows == sorted(rows, key=lambda row: (row.cycle, row.source))
    return ["".join(marks.get((source, cycle), ".") for cycle in range(len(heard[0]))) for source in (1, 2)]


@pytest.mark.parametrize(
    ("heard", "expected"),
    [
        (["aa..aa", "bbbbbb"], ["ooxxoo", "oooooo"]),
        (["aa..aa", "bb..bb"], ["ooxxoo", "ooxxoo"]),
        (["..aa..", "bbbbbb"], ["..oo..", "oooooo"]),
        (["aa..cc", "bbbbbb"], ["oo..oo", "oooooo"]),
        (["aa" + "." * 7, "bbbbbb.bb"], ["oo" + "." * 7, "oooooo.oo"]),  # source 2 leaves every sixth slot free
        (["a" + "." * 99 + "a", "b" * 101], ["o" + "x" * 99 + "o", "o" * 101]),
        (["a" + "." * 99 + "c", "b" * 101], ["o" + "." * 99 + "o", "o" * 101]),
        (["a" + "." * 99 + "a", "b" + "." * 97 + "bbb"], ["o" + "x" * 99 + "o", "o" + "x" * 97 + "ooo"]),
    ],
)
def test_a_silence_counts_as_a_loss_only_if_the_same_run_returns(heard, expected):
    assert rows_after_detection(heard) == expected


@pytest.mark.long
def test_with_error_free_links_into_the_relay_the_prediction_meets_the_measurement(tmp_path):
    logged(tmp_path, "--cycles", 1500, "--ebn0", 6, "--set", "source_relay_gain_db=30")
    (curve,) = measured_curves(read_logs(tmp_path / "log.csv"), "fer", by_source=False)
    pairs = [(own[n], simulated[n]) for own, simulated in curve.pairs() for n in (-2, -1)]
    assert len(pairs) > 30
    assert np.mean([own.low <= simulated.value <= own.high for own, simulated in pairs]) >= 0.95
    assert sum(0.05 < simulated.value < 0.9 for _, simulated in pairs) > 8
    # The intervals are narrow enough to tell: a prediction that is one bin off misses those on the waterfall.
    direct = itertools.pairwise(pairs[1::2])
    held = [own.low <= other.value <= own.high for (own, _), (_, other) in direct if 0 < own.value < 1]
    assert len(held) >= 3 and np.mean(held) < 0.5


@pytest.mark.parametrize("is_cut_short", [False, True])
def test_the_pinned_log_opens_and_plots(is_cut_short, tmp_path):
    (tmp_path / "log.csv").write_text(PINNED.read_text()[: -20 if is_cut_short else None])
    rows = marc_json("plot", tmp_path / "log.csv", "-o", tmp_path / "log.png")
    assert sum(row["bursts"] for row in rows) == np.count_nonzero(
        pd.read_csv(PINNED).frames[: -1 if is_cut_short else None]
    )
    assert all(row["fer_low"] <= row["fer"] <= row["fer_high"] and row["fer_predicted"] is not None for row in rows)
    assert (tmp_path / "log.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    "saving", [{}, {"na_rep": "NA"}, {"sep": ";", "decimal": ","}, {"sep": "\t", "encoding": "utf-16"}], ids=str
)
def test_a_log_that_a_spreadsheet_has_saved_again_is_the_same(saving, tmp_path):
    pd.read_csv(PINNED).to_csv(tmp_path / "log.csv", **saving)
    assert read_logs(tmp_path / "log.csv")[0][1:] == read_logs(PINNED)[0][1:]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (",destination,1,", ",destination,3,", "upgrade"),
        (",4,", ",four,", "not a whole"),
        (",frames", ",", "lacks"),
        (",destination,", ",there,", "no node"),
        ('"{', '"see {', "its scenario is not"),
    ],
)
def test_a_log_that_cannot_be_read_says_why(old, new, cause, tmp_path):
    (path := tmp_path / "log.csv").write_text(PINNED.read_text().replace(old, new))
    with pytest.raises(marc.InputError, match=cause):
        read_logs(path)


def test_logs_add_up_if_they_share_their_scenario_and_get_names_of_their_own_if_not():
    (log,) = read_logs(PINNED)
    logs = [log, log, log._replace(keys=log.keys | {"relay": "dmf"}), log._replace(keys=log.keys | {"iterations": 2})]
    curves = measured_curves(logs, "fer", by_source=False)
    assert [curve.label for curve in curves] == ["DF, 8 iterations", "DMF, 8 iterations", "DF, 2 iterations"]
    for bins in "bins", "predicted":
        twice, once, _ = (sum(own.bursts for own in getattr(curve, bins)) for curve in curves)
        assert twice == 2 * once


def test_another_decoder_is_tried_on_the_recordings_own_profile(tmp_path):
    marc_json("record", "--pattern", "--cycles", 3, "-o", tmp_path / "air", "--scenario", "wideband")
    command = "decode", tmp_path / "air.sigmf-meta", "--log", tmp_path / "log.csv"
    run_marc(*command, "--scenario", "default", code=1)  # which leaves a heading alone
    marc_json(*command, "--set", "iterations=20")
    assert read_logs(tmp_path / "log.csv")[0].keys["iterations"] == 20


@pytest.fixture(scope="module")
def two_scenarios(tmp_path_factory):
    """A recording in which the senders change their scenario, and its log."""
    folder = tmp_path_factory.mktemp("two")
    for seed, scenario in enumerate(["default", "wideband"]):
        options = "--scenario", scenario, "--cycles", 20, "--ebn0", 6, "--seed", seed
        marc_json("record", "--pattern", *options, "-o", folder / scenario)
        with (folder / "both.iq").open("ab") as both:
            both.write((folder / f"{scenario}.sigmf-data").read_bytes())
    marc_json("decode", folder / "both.iq", "--format", "cf32", "--rate", "1M", "--log", folder / "log.csv")
    return pd.read_csv(folder / "log.csv")


def measured(*paths):
    """A scheme that does not exist spares the slow prediction."""
    logs = [log._replace(keys={"waveform": log.keys["waveform"], "scheme": "?"}) for log in read_logs(*paths)]
    curves = measured_curves(logs, "fer", by_source=True)
    return {curve.label: curve.bins for curve in curves}


@pytest.mark.parametrize("version", [1, 2])
def test_a_log_is_the_same_however_it_is_sorted_cut_up_joined_or_repeated(version, two_scenarios, tmp_path):
    log = two_scenarios if version == 2 else two_scenarios.drop(columns="log_id").assign(log_version=1)

    def saved(name, *tables, above=""):
        (tmp_path / name).write_text("".join(above + table.to_csv(index=False) for table in tables))
        return tmp_path / name

    clean = measured(saved("clean", log))
    assert len(clean) == 4 and sum(own.bursts for bins in clean.values() for own in bins) == 80
    assert measured(saved("shuffled", log.sample(frac=1, random_state=0))) == clean
    assert measured(saved("by source", log.sort_values("source"), above="sep=,\n")) == clean
    assert measured(saved("twice", log, log, above="Monday, 3 May\n")) == clean
    assert measured(saved("late", log[40:]), saved("early", log[:40]), tmp_path / "clean") == clean
    (tmp_path / "as text").write_text("\n".join(sorted(log.to_csv(index=False).splitlines())) + "\n")
    assert measured(tmp_path / "as text") == clean


def test_a_sorted_log_of_version_1_with_two_decoders_of_the_same_bursts_is_refused(tmp_path):
    log = pd.read_csv(PINNED)
    both = pd.concat([log, log.assign(scenario=log.scenario.str.replace('"iterations": 8', '"iterations": 2'))])
    both.to_csv(tmp_path / "log.csv", index=False)
    assert sorted(own.keys["iterations"] for own in read_logs(tmp_path / "log.csv")) == [2, 8]
    both.sort_values("time").to_csv(tmp_path / "log.csv", index=False)
    with pytest.raises(marc.InputError, match="has been sorted"):
        read_logs(tmp_path / "log.csv")


def test_a_long_outage_counts_in_a_new_log_and_in_one_of_version_1(tmp_path):
    marc_json("record", "--pattern", "--cycles", 70, "--set", "fading=awgn", "-o", tmp_path / "air")
    samples = np.fromfile(tmp_path / "air.sigmf-data", np.complex64)
    samples[500_000 : 500_000 + 50 * 32_376] = 0
    samples.tofile(tmp_path / "air.sigmf-data")
    marc_json("decode", tmp_path / "air.sigmf-meta", "--log", tmp_path / "new.csv")
    log = pd.read_csv(tmp_path / "new.csv")
    assert list(log.groupby("source").frames.sum()) == [280, 280]
    assert all(196 <= failed <= 204 for failed in log.groupby("source").failed.sum())
    old = log[log.snr_db.notna() | log.relay_snr_db.notna()].drop(columns="log_id").assign(log_version=1)
    old.to_csv(tmp_path / "old.csv", index=False)
    (migrated,) = read_logs(tmp_path / "old.csv")
    assert len(old) < 50 and sum(row.failed for row in migrated.rows) == log.failed.sum()


def test_the_pinned_log_of_version_2_opens():
    (log,) = read_logs(ROOT / "tests/data/log-v2.csv")
    assert (log.node, log.keys["code"], len(log.rows)) == ("destination", "1,15/13", 40)


@pytest.mark.parametrize(("doppler_hz", "widest"), [(0.2, 0.35), (None, 0.035)])
def test_intervals_hold_the_truth_on_slow_fading_and_stay_narrow_on_fast(doppler_hz, widest):
    """Of 150 true 95% intervals, under 90% hold in one set of 250. Independent bursts give a width of 0.029."""
    found = [own for seed in range(150) for own in rates_of_a_log(seed, 3700, doppler_hz)]
    assert np.mean([rate.low <= truth <= rate.high for rate, truth in found]) >= 0.9
    assert np.median([rate.high - rate.low for rate, _ in found]) < widest


def test_two_nodes_do_not_write_one_log(tmp_path):
    first, second = (LogWriter(tmp_path / "log.csv", node) for node in ("destination", "relay"))
    for writer in first, second:
        writer.begin()
    first.add([Row(0.0, 0, 1, frames=4)], marc.load_scenario())
    with pytest.raises(OSError, match="another node"):
        second.add([Row(0.0, 0, 1, frames=4)], marc.load_scenario())
    assert [log.node for log in read_logs(tmp_path / "log.csv")] == ["destination"]


@pytest.fixture(scope="module")
def flawless(tmp_path_factory):
    """A pattern on a link that loses nothing, as one recording and in three parts."""
    folder = tmp_path_factory.mktemp("flawless")
    logged(folder, "--cycles", 90, "--ebn0", 30, "--set", "fading=awgn")
    samples, notes = np.fromfile(folder / "air.sigmf-data", np.complex64), (folder / "air.sigmf-meta").read_text()
    for number, (first, end) in enumerate(itertools.pairwise([0, 700_000, 2_200_000, len(samples)])):
        samples[first:end].tofile(folder / f"part{number}.sigmf-data")
        captures = [{"core:sample_start": 0, "core:global_index": first}]
        (folder / f"part{number}.sigmf-meta").write_text(json.dumps(json.loads(notes) | {"captures": captures}))
    return folder


def test_cycles_for_which_the_receiver_has_no_samples_are_no_losses(flawless, tmp_path):
    marc_json("decode", flawless / "part0.sigmf-meta", flawless / "part2.sigmf-meta", "--log", tmp_path / "log.csv")
    log = pd.read_csv(tmp_path / "log.csv").query("frames > 0")
    assert log.failed.sum() == log.failed_direct.sum() == 0
    assert 2 * (90 - 47 - 6) <= len(log) <= 2 * (90 - 47)  # the gap is 46.3 cycles long, and the relay 4 behind


def test_two_decodings_of_the_same_air_count_once_and_another_air_counts_too(flawless, tmp_path):
    marc_json("decode", flawless / "part2.sigmf-meta", "--log", tmp_path / "part.csv")
    logged(tmp_path, "--cycles", 10, "--ebn0", 29, "--set", "fading=awgn")
    for other, more in ("part.csv", 0), ("log.csv", 20):
        assert sum(len(own.rows) for own in read_logs(tmp_path / other, flawless / "log.csv")) == 180 + more


@pytest.mark.parametrize("between", ["", "\n31.12.2026\n"])
def test_logs_may_be_joined_with_no_line_break_or_under_a_date(between, tmp_path):
    heading, *rows = (ROOT / "tests/data/log-v2.csv").read_text().splitlines()
    (tmp_path / "log.csv").write_text("\n".join([heading, *rows[:9]]) + between + "\n".join([heading, *rows[9:]]))
    assert read_logs(tmp_path / "log.csv")[0].rows == read_logs(ROOT / "tests/data/log-v2.csv")[0].rows


def test_runs_give_a_point_for_each_mean_snr_and_the_closed_forms_diversity(rng):
    """A burst fails while every link is under 3 dB, which on Rayleigh links has a known chance."""

    def run(name, mean_db, cycles=20_000):
        direct, relayed = mean_db + 10 * np.log10(rng.exponential(size=(2, cycles)))
        rows = [
            Row(n * 0.03, n, 1, own if own > -5 else None, other, 1, int(max(own, other) < 3), int(own < 3), relayed=1)
            for n, (own, other) in enumerate(zip(direct, relayed, strict=True))
        ]
        return Log(Path(name), "destination", {}, rows)._replace(log_id=name)

    (curve,) = measured_curves([run(f"{n}", own) for n, own in enumerate((16, 10, 13, 16))], "fer", False, by_run=True)
    assert [(round(own.snr_db), own.bursts) for own in curve.bins] == [(10, 20_000), (13, 20_000), (16, 40_000)]
    outage = -np.expm1(-(10 ** ((3 - np.array([10, 13, 16])) / 10)))
    for has_relay, truth in (False, outage), (True, outage**2):
        slope = curve.diversity(has_relay)
        assert slope.low < -np.polyfit([1.0, 1.3, 1.6], np.log10(truth), 1)[0] < slope.high < slope.low + 0.6


RULE = """
from gnuradio import marc

@marc.register("careful")
class Careful(marc.RelayStrategy):
    def forward(self, sources):
        decided = [source.decode() for source in sources]
        report = marc.RelayReport([own.error_probability for own in decided], [own.snr > {} for own in sources])
        return [own.bits for own in decided], report
"""


def test_a_log_is_not_set_beside_a_simulation_of_an_edited_rule(tmp_path):
    rule, logs = tmp_path / "careful.py", [tmp_path / "first.csv", tmp_path / "second.csv"]
    own = "--plugin", rule, "--set", "relay=careful"
    for seed, (least, log) in enumerate(zip((5, 500), logs, strict=True)):
        rule.write_text(RULE.format(least))
        marc_json("record", "--pattern", "--cycles", 12, "--seed", seed, "-o", tmp_path / "air", *own)
        marc_json("decode", tmp_path / "air.sigmf-meta", "--log", log, *own)
    edited, unchanged, both = (run_marc("plot", *some, "--plugin", rule) for some in (logs[:1], logs[1:], logs))
    assert "no prediction: it was measured with another version of the plug-in" in edited.stderr
    assert "no prediction" not in unchanged.stderr
    assert both.stdout.count("plug-in version") == 2
