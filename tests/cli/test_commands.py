import json
import os
import subprocess
import sys

import numpy as np
import pytest
from support import MARC, ROOT, marc, marc_json

from gnuradio.marc import read_results


def test_a_closed_pipe_ends_quietly():
    read, write = os.pipe()
    os.close(read)
    done = subprocess.run([*MARC, "ber", "paper", "--ebn0", "0,1"], stdout=write, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1
    assert "Error" not in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("ber nosuch --ebn0 5", ["nosuch", "paper"]),
        ("ber", ["--ebn0", "--snr"]),
        ("ber --ebn0 1:2", ["--ebn0 1:2", "start:step:stop"]),
        ("ber --ebn0 5 --cycles 0", ["cycles", "0", "1 to"]),
        ("ber --ebn0 5 --set pilots=-1", ["pilots", "-1", "0 to 1024"]),
        ("ber --ebn0 5 --set pilots", ["KEY=VALUE"]),
        ("ber --ebn0 5 --engine warp", ["warp", "flowgraph"]),
        ("ber paper --ebn0 5 --importance --set fading=fast", ["fading: fast", "block"]),
        ("ber adaptive --snr 5 --engine radio --set fading=fast --set pilots=0", ["fading: fast", "no air format"]),
        ("ber --ebn0 5 --results /", [os.sep, "directory"]),
        ("send missing missing --out out", ["missing", "no such file"]),
        ("plot missing.csv -o f.png", ["missing.csv"]),
        ("decode missing --out out", ["missing"]),
        ("reproduce nosuch --out out", ["nosuch", "jncd-fig5a"]),
        ("theory spectrum --code 6,5", ["6,5", "catastrophic"]),
        ("theory bound paper --snr 5", ["jncd", "compound"]),
        ("node relay", ["--usrp", "--air"]),
        ("grc nosuch", ["nosuch", "demonstration"]),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(arguments, words, tmp_path):
    done = marc(*arguments.split(), code=2, cwd=tmp_path)
    assert all(word in done.stderr for word in words), done.stderr
    assert not done.stdout


def test_ber_prints_its_keys_as_json():
    rows = marc_json("ber", "paper", "--snr", "-3:3:0", "--cycles", "1e3")
    assert [row["snr_db"] for row in rows] == [-3, 0]
    for row in rows:
        assert row["ber_low"] < row["ber"] < row["ber_high"] < row["fer"] <= row["per"]
        assert row["cycles"] >= 1000 and row["seconds"] > 0 and row["ebn0_total_db"] > row["ebn0_db"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["default", "paper", "compound", "galois", "multirelay"])
def test_a_printed_scenario_reads_back(name, tmp_path):
    (tmp_path / "s.yaml").write_text(marc("scenarios", name).stdout)
    assert marc_json("scenarios", tmp_path / "s.yaml") == marc_json("scenarios", name)


@pytest.mark.skipif(not os.access("/usr/bin/python3", os.X_OK) or os.name == "nt", reason="it needs a system Python")
def test_run_marc_works_from_any_python_and_folder(tmp_path):
    done = subprocess.run(
        ["/usr/bin/python3", ROOT / "apps/run_marc.py", "scenarios", "paper", "--json"],
        cwd=tmp_path,
        capture_output=True,
    )
    assert json.loads(done.stdout)["info_bits"] == 197


@pytest.mark.slow
def test_theory_prints_and_draws(tmp_path):
    assert marc_json("theory", "spectrum", "--code", "133,171")[0]["paths"] == [11, 0, 38, 0, 193]
    overlay = "--results", ROOT / "tests/data/results-v1.csv", "-o", tmp_path / "outage.png"
    nominal = marc_json("theory", "outage", "galois", "--snr", 8, "--nominal-rate")[0]["outage"]
    assert nominal == pytest.approx(7.0e-3, rel=0.04)
    assert 0.82 < marc_json("theory", "outage", "galois", "--snr", 8, *overlay)[0]["outage"] / nominal < 0.9
    assert (
        len(marc_json("theory", "exit", "galois", "--snr", 3, "--fades", 64, "-o", tmp_path / "exit.png")[0]["ranking"])
        == 28
    )
    marc("theory", "bound", "--snr", "0:5:20", "-o", tmp_path / "bound.png")
    assert len(list(tmp_path.glob("*.png"))) == 3


@pytest.mark.slow
def test_reproduce_writes_figures_and_results(tmp_path):
    marc("reproduce", "jncd-fig7", "galois-fig9", "galois-fig5", "--quick", "--out", tmp_path)
    assert len(list(tmp_path.glob("*.png"))) == 3
    points = read_results(tmp_path / "jncd-fig7.csv")[:2]
    between_them = np.prod([point.rate().value for point in points]) ** 0.5
    curves = marc_json("plot", tmp_path / "jncd-fig7.csv", "--target", between_them)
    assert curves[0]["ebn0_db"][0] == pytest.approx(np.mean([point.task.ebn0_db for point in points]))


def test_doctor_finds_a_stale_copy(tmp_path):
    pytest.importorskip("gnuradio.gr")
    assert {finding["status"] for finding in marc_json("doctor")} <= {"ok", "note"}
    (tmp_path / "marc_relay.block.yml").write_text("id: marc_relay\n")
    assert f"rm {tmp_path}/marc_" in marc("doctor", code=1, env=os.environ | {"GRC_BLOCKS_PATH": str(tmp_path)}).stdout


def test_doctor_does_not_pass_a_numpy_that_gnu_radio_fails_with(monkeypatch):
    pytest.importorskip("gnuradio.gr")
    from gnuradio.marc.cli.doctor import installation

    monkeypatch.setattr(installation, "_THROUGH_NUMPY", "raise SystemExit(1)")
    assert installation._numpy().status == "problem"


def test_a_figure_that_cannot_be_saved_is_refused_before_any_work():
    done = marc("theory", "outage", "--ebn0", 10, "-o", "figure.doc", code=2)
    assert "must end in" in done.stderr and not done.stdout


def test_a_target_heads_its_column_with_all_its_digits(tmp_path):
    marc("ber", "paper", "--ebn0", "0,5", "--cycles", 100, "--results", tmp_path / "r.csv")
    assert "1.4e-02" in marc("plot", tmp_path / "r.csv", "--target", 0.014).stdout


def test_help_loads_none_of_the_heavy_libraries():
    done = subprocess.run([sys.executable, "-X", "importtime", *MARC[1:], "--help"], capture_output=True, text=True)
    assert "reproduce" in done.stdout
    assert not any(name in done.stderr for name in ("numpy", "numba", "pydantic"))
