"""What a slider does to each parameter of each block in GRC."""

import re
import subprocess
import sys

import pytest
import yaml
from support import ROOT, compile_flowgraphs

NEVER_SET = {"air", "device", "show_pdus", "gui_hint"}  # other blocks, and what only GRC itself reads
# These take only the size of frames from a scenario, and the blocks beside them refuse to change that.
BY_SIZE = {"constellation_tap", "deframer", "framer", "frames_to_samples", "picture_source", "random_frames"}


@pytest.mark.parametrize("path", sorted((ROOT / "grc").glob("*.yml")), ids=lambda path: path.name)
def test_a_change_of_any_parameter_takes_effect_or_says_that_it_cannot(path):
    block = yaml.safe_load(path.read_text())
    named = set(re.findall(r"\w+", " ".join(block["templates"].get("callbacks", ()))))
    named |= NEVER_SET | ({"scenario"} if block["id"][5:] in {*BY_SIZE, "samples_to_frames"} else set())
    assert [own["id"] for own in block["parameters"] if own["dtype"] != "enum" and own["id"] not in named] == []


MOVING = """
import marc_simulated_air as program
graph = program.marc_simulated_air()
air, node = graph.air.air, graph.scenario
before = air.snr_db
graph.set_level(5), graph.set_cut("source2"), graph.set_place(0.3)
assert abs(air.snr_db - before + 15) < 1e-9 and air.settings.blocked == "source2" and air.scenario.relay_position == 0.3
print("nothing so far", file=__import__("sys").stderr)
graph.set_luck(1), graph.set_luck(2)
"""


@pytest.mark.slow
def test_sliders_change_a_running_air(tmp_path):
    graph = yaml.safe_load((ROOT / "gr-marc/flowgraphs/simulated_air.grc").read_text())
    graph["options"]["parameters"]["generate_options"] = "no_gui"
    graph["blocks"] = [block for block in graph["blocks"] if not block["id"].startswith(("qtgui", "snippet"))]
    named = {block["name"]: block for block in graph["blocks"]}
    graph["connections"] = [wire for wire in graph["connections"] if wire[2] in named]
    named["air"]["parameters"] |= {"ebn0_db": "level", "changes": "{'blocked': cut}", "seed": "luck"}
    named["scenario"]["parameters"]["relay_position"] = "place"
    for name, value in {"level": "20", "cut": "'none'", "luck": "0", "place": "0.5"}.items():
        graph["blocks"].append(named["air"] | {"name": name, "id": "variable", "parameters": {"value": value}})
    (tmp_path / "own.grc").write_text(yaml.safe_dump(graph))
    compile_flowgraphs(tmp_path, tmp_path / "own.grc")
    done = subprocess.run([sys.executable, "-c", MOVING], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    before, _, after = done.stderr.partition("nothing so far")
    assert "cannot change" not in before and after.count('"Seed" cannot change') == 1
