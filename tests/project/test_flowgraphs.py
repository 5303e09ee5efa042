"""The shipped flowgraphs, through grcc and the real GRC. Those for radios run in tests/drivers."""

import contextlib
import json
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from support import EXAMPLES, MARC, ROOT, compile_flowgraphs, running, wait_until

from gnuradio.marc.kernels import cache_folder

pytestmark = pytest.mark.slow

FLOWGRAPHS = sorted((ROOT / "gr-marc/flowgraphs").glob("*.grc"))
ENV = os.environ | {"GRC_BLOCKS_PATH": str(ROOT / "grc"), "QT_QPA_PLATFORM": "offscreen"}
CACHE = {"MARC_CACHE_DIR": str(cache_folder())}
HERE = Path(__file__).parent


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("programs")
    done = compile_flowgraphs(folder, *FLOWGRAPHS)
    assert all((folder / f"marc_{path.stem}.py").exists() for path in FLOWGRAPHS), done.stdout
    return folder


def run(folder, *arguments):
    done = subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=ENV, capture_output=True, text=True, timeout=400
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


FINITE = dict.fromkeys(["nodes", "parts", "compound", "galois", "multirelay", "stock_fading", "two_way"], 2)
FINITE |= {"three_node": 1, "four_sources": 4, "feedback": 2}  # each with its number of sources


@pytest.mark.parametrize("name", FINITE)
def test_finite_examples_run_and_report_working_links(name, programs):
    rates = [float(rate) for rate in re.findall(r"FER (\S+)", run(programs, f"marc_{name}.py"))]
    assert len(rates) == FINITE[name]
    assert all(0 < rate < 0.05 for rate in rates)


def test_the_radio_nodes_example_decodes_both_sources_through_stock_channels(programs):
    done = subprocess.run(
        [sys.executable, programs / "marc_stock_channels.py"], capture_output=True, text=True, timeout=400
    )
    assert [int(count) > 300 for count in re.findall(r"decoded (\d+)", done.stderr.splitlines()[-1])] == [True, True]


@pytest.mark.parametrize(
    ("form", "waiting", "as_on_windows"),
    [("no_gui", "run", False), ("no_gui", "prompt", False), ("no_gui", "prompt", True), ("qt_gui", "run", False)],
)
def test_a_failed_block_ends_each_form_of_program_with_status_1(form, waiting, as_on_windows, tmp_path):
    """Two antennas claim one node, so the second fails as the graph starts. The first would run for ever."""
    graph = yaml.safe_load((ROOT / "gr-marc/flowgraphs/simulated_air.grc").read_text())
    graph["options"]["parameters"] |= {"generate_options": form, "run_options": waiting}
    graph["blocks"] = [block for block in graph["blocks"] if not block["id"].startswith(("qtgui", "snippet"))]
    named = {block["name"]: block for block in graph["blocks"]}
    graph["connections"] = [wire for wire in graph["connections"] if wire[2] in named]
    named["source2_rx"]["parameters"]["node"] = "'source1'"
    (tmp_path / "broken.grc").write_text(yaml.safe_dump(graph))
    compile_flowgraphs(tmp_path, tmp_path / "broken.grc")
    script = tmp_path / "marc_simulated_air.py"  # on a busy machine, the failure comes before Qt's event loop runs
    script.write_text(script.read_text().replace("qapp.exec_()", "__import__('time').sleep(1); qapp.exec_()"))
    if as_on_windows:
        script.write_text(f"import signal; del signal.pthread_kill\n{script.read_text()}")
    with running(sys.executable, "marc_simulated_air.py", cwd=tmp_path, env=ENV, stdin=subprocess.PIPE) as program:
        assert program.wait(120) == 1
        assert "already on this air" in program.stdout.read()


def test_the_doctors_way_to_start_grc_can_use_the_blocks(tmp_path):
    env = {key: value for key, value in os.environ.items() if key != "GRC_BLOCKS_PATH"} | {"HOME": str(tmp_path)}
    env["PATH"] = os.pathsep.join(set(os.get_exec_path()) - {str(Path(sys.executable).parent)})  # as after pip
    rows = subprocess.run([*MARC, "doctor", "--json"], env=env, capture_output=True, text=True).stdout.splitlines()
    mend = next(row["mend"] for row in map(json.loads, rows) if row["check"] == "block path")
    command = mend.partition("or: ")[2].replace("gnuradio-companion", "grcc")
    subprocess.run(f"{command} -o . {ROOT}/gr-marc/flowgraphs/nodes.grc", shell=True, cwd=tmp_path, env=env)
    assert (tmp_path / "marc_nodes.py").exists()


def test_the_file_example_copies_its_files(programs):
    run(programs, "marc_files.py")
    assert (programs / "received1").read_bytes() == Path(os.__file__).read_bytes()


@pytest.mark.parametrize("name", ["demonstration", "constellations", "simulated_air", "multirelay_air", "pdus"])
def test_live_examples_run(name, programs):
    assert "as expected" in run(programs, HERE / "drive_flowgraph.py", name)


def test_every_block_is_in_an_example_or_builds_as_a_variant_of_one(tmp_path):
    used = {block["id"] for path in FLOWGRAPHS for block in yaml.safe_load(path.read_text())["blocks"]}
    assert {path.name.split(".")[0] for path in (ROOT / "grc").iterdir()} - used == {"marc_dmf_relay"}
    text = (ROOT / "gr-marc/flowgraphs/parts.grc").read_text().replace("marc_df_relay", "marc_dmf_relay")
    (tmp_path / "dmf.grc").write_text(text)
    compile_flowgraphs(tmp_path, tmp_path / "dmf.grc")
    assert not (tmp_path / "marc_parts.py").exists(), "a DMF relay in a DF scenario must be red"
    graph = yaml.safe_load(text)
    graph["blocks"][0]["parameters"] |= {"relay": "'dmf'", "algorithm": "2"}
    (tmp_path / "dmf.grc").write_text(yaml.safe_dump(graph))
    compile_flowgraphs(tmp_path, tmp_path / "dmf.grc")
    assert "20000 frames" in run(tmp_path, "marc_parts.py")


@pytest.mark.parametrize(
    ("name", "plug_in", "parameters"),
    [
        ("parts", "threshold_relay", {"relay": "'threshold'"}),
        ("nodes", "cautious_scheme", {"changes": "{'scheme': 'cautious'}"}),
    ],
)
def test_the_scenario_block_loads_a_plug_in(name, plug_in, parameters, tmp_path):
    graph = yaml.safe_load((ROOT / f"gr-marc/flowgraphs/{name}.grc").read_text())
    graph["blocks"][0]["parameters"] |= parameters | {"plugin": str(EXAMPLES / f"{plug_in}.py")}
    next(block for block in graph["blocks"] if block["name"] == "frames")["parameters"]["cycles"] = "500"
    (tmp_path / "mine.grc").write_text(yaml.safe_dump(graph))
    compile_flowgraphs(tmp_path, tmp_path / "mine.grc")
    assert "500 frames" in run(tmp_path, f"marc_{name}.py")


def test_a_flowgraph_of_release_1_0_compiles_and_runs(tmp_path):
    compile_flowgraphs(tmp_path, ROOT / "tests/data/release-1.0/parts.grc")
    assert 0 < float(re.search(r"FER (\S+)", run(tmp_path, "marc_parts.py"))[1]) < 0.05


def test_the_demonstration_of_release_1_1_compiles_and_runs(tmp_path):
    compile_flowgraphs(tmp_path, ROOT / "tests/data/release-1.1/demonstration.grc")
    assert "as expected" in run(tmp_path, HERE / "drive_flowgraph.py", "demonstration")


@contextlib.contextmanager
def screen(size="1366x768"):
    """The environment of a program on a display of its own."""
    with running(
        "Xvfb", "-displayfd", 1, "-nolisten", "tcp", "-screen", 0, f"{size}x24", stderr=subprocess.DEVNULL
    ) as server:
        yield os.environ | {"DISPLAY": f":{server.stdout.readline().strip()}"} | CACHE
        server.send_signal(signal.SIGTERM)
        server.wait()


def test_every_canvas_fits_and_has_a_note_and_no_wire_that_crosses_or_runs_backwards(tmp_path):
    crossed = yaml.safe_load((ROOT / "gr-marc/flowgraphs/nodes.grc").read_text())
    next(block for block in crossed["blocks"] if block["name"] == "source1")["states"]["coordinate"] = [304, 1000]
    (tmp_path / "crossed.grc").write_text(yaml.safe_dump(crossed))
    with screen() as env:
        env |= {"GRC_BLOCKS_PATH": str(ROOT / "grc"), "HOME": str(tmp_path)}
        command = [sys.executable, HERE / "canvas.py", tmp_path, *FLOWGRAPHS, tmp_path / "crossed.grc"]
        faults = json.loads(subprocess.check_output(command, env=env).splitlines()[-1])
    found = " ".join(faults.pop("crossed"))
    assert "crosses" in found and "reaches" in found
    assert faults == {path.stem: [] for path in FLOWGRAPHS}


def test_in_the_real_demonstration_a_cut_link_spoils_one_picture_and_the_relay_keeps_the_other_whole(
    programs, tmp_path
):
    with screen() as env:
        command = [sys.executable, HERE / "drive_demonstration.py", tmp_path / "screen.png"]
        done = subprocess.run(
            command, cwd=programs, env=env | {"HOME": str(tmp_path)}, capture_output=True, timeout=400
        )
    assert done.returncode == 0, done.stderr
    seen = json.loads(done.stdout.splitlines()[-1])
    assert seen["size"][0] == 1100 and 600 <= seen["size"][1] <= 700
    assert not seen["needs scrolling"] and not seen["cut off"]
    assert seen["picture width"] >= 200, "a picture has its own pixels at least"
    assert seen["wrong pixels"].pop("source 1, no relay") > 0.8
    assert max(seen["wrong pixels"].values()) < 0.01


def test_the_real_grc_opens_a_copy_and_runs_it(tmp_path):
    (tmp_path / ".gnuradio").mkdir()
    # With no terminal to start, and the warning about that already seen, GRC runs the program itself.
    (tmp_path / ".gnuradio/config.conf").write_text("[grc]\nxterm_executable = none\n")
    (tmp_path / ".gnuradio/grc.conf").write_text("[main]\nxterm_missing = none\n")
    with screen("1280x1024") as env:
        env |= {"HOME": str(tmp_path)}
        received = tmp_path / "marc-flowgraphs/received2"

        def pressing_run_starts_it():
            subprocess.run(["xdotool", "mousemove", "400", "100", "key", "F6", "sleep", "2"], env=env)
            return received.exists()

        with running(*MARC, "grc", "files", cwd=tmp_path, env=env):
            wait_until(pressing_run_starts_it, 90)
            wait_until(lambda: received.read_bytes() == Path(shutil.__file__).read_bytes())
