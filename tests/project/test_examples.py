"""The example plug-ins, wherever a scenario can run."""

import ast
import shlex

import pytest
from gnuradio import marc
from support import EXAMPLES, ROOT, assert_delivered, load_examples, marc_json

from gnuradio.marc.channel.randomness import Draws
from gnuradio.marc.engines.names import engine_named
from gnuradio.marc.theory.exit import PRIOR_INFORMATION, ExitAnalysis

KEYS = {"threshold_relay": {"relay": "threshold"}, "repetition_code": {"code": "twice"}}
KEYS |= {"cautious_scheme": {"scheme": "cautious"}}
EVERY_EXAMPLE = pytest.mark.parametrize("name", sorted(path.stem for path in EXAMPLES.glob("*.py")))
PLUG_INS = [word for name in KEYS for word in ("--plugin", EXAMPLES / f"{name}.py")]
ALL = PLUG_INS + [word for keys in KEYS.values() for key in keys for word in ("--set", f"{key}={keys[key]}")]


@EVERY_EXAMPLE
def test_it_is_short_and_uses_only_public_names(name):
    text = (EXAMPLES / f"{name}.py").read_text()
    nodes = list(ast.walk(ast.parse(text)))
    assert len(text.splitlines()) <= 30
    imports = {ast.unparse(node) for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)}
    assert imports == {"import numpy as np", "from gnuradio import marc"}
    used = {node.attr for node in nodes if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "marc"}
    assert used <= set(marc.__all__)


@pytest.mark.slow
@EVERY_EXAMPLE
def test_the_command_in_its_docstring_runs(name):
    command = ast.get_docstring(ast.parse((EXAMPLES / f"{name}.py").read_text())).splitlines()[-1]
    rates = [row["fer"] for row in marc_json(*shlex.split(command)[1:], cwd=ROOT)]
    assert rates == sorted(rates, reverse=True)
    assert rates[-1] < rates[0] / 2


@EVERY_EXAMPLE
def test_it_changes_the_errors_and_makes_the_same_ones_in_a_flowgraph(name):
    load_examples()
    base, draws = marc.load_scenario(info_bits=128), Draws(0, range(200))
    batch, flowgraph = (engine_named(e).run(base.derive(**KEYS[name]), 6, draws) for e in ("batch", "flowgraph"))
    assert (batch.wrong_bits == flowgraph.wrong_bits).all()
    assert (batch.wrong_bits != engine_named("batch").run(base, 6, draws).wrong_bits).any()


@pytest.mark.slow
@pytest.mark.long
def test_the_relay_strategy_has_the_same_fer_on_the_air():
    load_examples()
    scenario = marc.load_scenario(relay="threshold")
    radio = marc.sweep(scenario, ebn0=7, cycles=3000, engine="radio", jobs=1)[0].rate("fer")
    batch = marc.sweep(scenario, ebn0=7, errors=3000, jobs=1)[0].rate("fer")
    assert max(radio.low, batch.low) < min(radio.high, batch.high)
    assert radio.high < 1.5 * radio.low, "too few errors to tell"


@pytest.mark.slow
def test_worker_processes_give_the_same_counts():
    one, two = (marc_json("ber", *ALL, "--ebn0", 15, "--cycles", 2000, "--jobs", jobs)[0] for jobs in (1, 2))
    assert one | {"seconds": 0} == two | {"seconds": 0}


@pytest.mark.slow
def test_files_are_sent_recorded_and_decoded(two_files, tmp_path):
    marc_json("send", *two_files, "--out", tmp_path / "sent", "--ebn0", 25, *ALL)
    assert_delivered(two_files, tmp_path / "sent")
    through_the_relay = "--set", "fading=awgn", "--air-set", "blocked=source1"
    marc_json("record", *two_files, "-o", tmp_path / "air", "--ebn0", 25, *through_the_relay, *ALL)
    marc_json("decode", tmp_path / "air.sigmf-meta", "--out", tmp_path / "decoded", *ALL)
    assert_delivered(two_files, tmp_path / "decoded")


def test_theory_takes_them():
    """Outage knows only the rate. Repetition hands each bit what is known of its twin, so its chart is the diagonal."""
    common = "theory", "outage", "default", "--ebn0", 10, "--draws", 2000, "--nominal-rate"
    (own,), (usual,) = marc_json(*common, *ALL), marc_json(*common)
    outages = "outage", "individual_outage", "cut_set", "individual_cut_set"
    assert [own[name] for name in outages] == [usual[name] for name in outages]
    assert own["goodput"] / usual["goodput"] == pytest.approx(1024 / 1021, abs=2e-3)  # repetition has no tail
    load_examples()
    chart = ExitAnalysis(marc.load_scenario(code="twice"), 5, fades=16).code_chart().extrinsic
    assert chart == pytest.approx(PRIOR_INFORMATION, abs=0.01)
