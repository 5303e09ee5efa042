"""Registering, loading, and what a mistake in a plug-in says."""

import dataclasses
import os
import sys

import numpy as np
import pydantic
import pytest
from gnuradio import marc
from support import EXAMPLES, load_examples, marc_json, warnings_in
from support import marc as command

from gnuradio.marc.cli.plug_ins import describe_choices, describe_failure
from gnuradio.marc.schemes.loading import plug_in_keys
from gnuradio.marc.schemes.stored import StoredScenario
from gnuradio.marc.study.labels import labels

THRESHOLD = (EXAMPLES / "threshold_relay.py").read_text()
WITH_A_KEY = """from gnuradio import marc
@marc.register("keyed")
class Keyed(marc.Jncd):
    class scenario_class(marc.Jncd.scenario_class):
        least_snr: float = 5.0
@marc.register("keyed")
class Relay(marc.RelayStrategy):
    def forward(self, sources): return self.settings.least_snr
"""
QUICK = "--ebn0", 5, "--cycles", 256, "--jobs", 1


def test_a_subclass_takes_its_parents_keys_and_changes_nothing_else():
    load_examples()
    default = marc.load_scenario().as_dict()
    assert marc.load_scenario(scheme="cautious").as_dict() == default | {"scheme": "cautious"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("import numpy\nimport no_such_module", "line 2.*no_such_module"),
        ("def broken(:", "SyntaxError"),
        ("raise SystemExit(3)", "SystemExit"),
        (THRESHOLD.replace("def forward", "def foward"), "threshold lacks forward"),
        (THRESHOLD.replace("(marc.RelayStrategy)", ""), "must be a subclass"),
        (THRESHOLD.replace('"threshold"', '"df"'), "df is taken"),
        (THRESHOLD.replace('register("threshold")', "register"), "no name"),
        (THRESHOLD.replace('"threshold"', '"none"'), "meaning of its own"),
        (THRESHOLD + THRESHOLD.replace("class Threshold", "class Twin"), "taken by Threshold"),
        (THRESHOLD.replace("    def forward", "    scenario_class = None\n    def forward"), "list its keys in"),
        (None, "No such file"),
    ],
    ids=range(11),
)
def test_a_plug_in_that_fails_to_load_is_named_with_the_cause(text, cause, tmp_path):
    path = tmp_path / "mine.py"
    if text:
        path.write_text(text)
    with pytest.raises(marc.InputError, match=f"mine.py.*{cause}"):
        marc.load_plugin(path)


def test_on_the_command_line_that_exits_2(tmp_path):
    (tmp_path / "mine.py").write_text("1 / 0")
    assert "mine.py, line 1" in command("ber", "--plugin", tmp_path / "mine.py", *QUICK, code=2).stderr


def test_a_missing_plug_in_names_the_folder_and_a_near_file(tmp_path, monkeypatch):
    (tmp_path / "confident.py").touch()
    monkeypatch.chdir(tmp_path)
    with pytest.raises(marc.InputError, match=f"{tmp_path.name}; did you mean confident.py"):
        marc.load_plugin("confidant.py")
    with pytest.raises(marc.InputError, match="allowed: the path of a Python file"):
        marc.load_plugin("xyz")


@pytest.mark.parametrize("jobs", [1, 2])
def test_an_error_in_a_running_plug_in_is_one_line_that_names_its_place(jobs, tmp_path):
    (tmp_path / "mine.py").write_text(WITH_A_KEY)
    options = "--plugin", tmp_path / "mine.py", "--set", "relay=keyed", "--ebn0", 5, "--cycles", 20_000, "--jobs", jobs
    lines = command("ber", *options, code=2).stderr.splitlines()
    (said,) = (line for line in lines if "Compiling kernels" not in line)  # which an empty cache adds
    assert "mine.py, line 8, in forward: AttributeError" in said
    assert said.endswith("add --set scheme=keyed")


def test_an_error_that_no_plug_in_caused_is_not_laid_on_one():
    load_examples()
    with pytest.raises(ZeroDivisionError) as raised:
        _ = 1 / 0
    assert describe_failure(raised.value) is None


def test_a_relay_names_the_keys_that_a_plug_in_adds(tmp_path):
    (tmp_path / "mine.py").write_text(WITH_A_KEY)
    marc.load_plugin(tmp_path / "mine.py")
    said = describe_choices(marc.load_scenario(scheme="keyed", relay="keyed", least_snr=2))
    assert said == "scheme keyed, code convolutional, relay keyed, least_snr 2"


def test_a_key_that_a_plug_in_adds_labels_its_own_curve_alone(tmp_path):
    (tmp_path / "mine.py").write_text(WITH_A_KEY)
    marc.load_plugin(tmp_path / "mine.py")
    scenarios = [marc.load_scenario(), marc.load_scenario(scheme="keyed")]
    assert labels([own.as_dict() for own in scenarios], scenarios) == ["scheme jncd", "scheme keyed, least_snr 5"]


def test_a_plug_ins_key_is_its_own_though_another_scheme_has_that_name_or_it_is_not_loaded(tmp_path):
    (tmp_path / "mine.py").write_text(WITH_A_KEY.replace("least_snr", "metric"))
    marc.load_plugin(tmp_path / "mine.py")
    scenario = marc.load_scenario(scheme="keyed")
    stored = StoredScenario.of(scenario.as_dict() | {"scheme": "absent"}, scenario.budget)
    assert plug_in_keys(scenario) == plug_in_keys(stored) == ["metric"]
    assert plug_in_keys(marc.load_scenario("compound")) == []


def test_a_scenario_file_causes_no_import(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text("raise AssertionError")
    monkeypatch.syspath_prepend(tmp_path)
    for key in "scheme", "relay", "code":
        (tmp_path / "s.yaml").write_text(f"{key}: mine")
        with pytest.raises(marc.InputError, match="--plugin"):
            marc.load_scenario(tmp_path / "s.yaml")


def test_an_installed_package_registers_itself_and_a_broken_one_is_named(tmp_path):
    (tmp_path / "mine.py").write_text(THRESHOLD)
    (tmp_path / "mine-1.dist-info").mkdir()
    (tmp_path / "mine-1.dist-info/METADATA").write_text("Name: mine\nVersion: 1\n")
    (tmp_path / "mine-1.dist-info/entry_points.txt").write_text("[gr_marc.plugins]\nmine = mine\nbroken = absent\n")
    done = command("ber", "--set", "relay=threshold", *QUICK, env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert "plug-in broken (absent) failed to load" in done.stderr


def test_an_edited_plug_in_is_measured_again_and_its_rows_open_without_it(tmp_path):
    path, results, rates = tmp_path / "mine.py", tmp_path / "r.csv", []
    for text in THRESHOLD, THRESHOLD.replace("DB = 6", "DB = 60"), THRESHOLD:
        path.write_text(text)
        marc.load_plugin(path)
        scenario = marc.load_scenario("paper", relay="threshold")
        rates.append(marc.sweep(scenario, ebn0=10, cycles=512, jobs=1, results=results)[0].rate().value)
    assert rates[0] == rates[2] < rates[1] / 3
    curves = marc_json("plot", results, "-o", tmp_path / "r.png")
    assert [curve["throughput"] for curve in curves] == pytest.approx([2 * 197 / 300] * 2, abs=1e-4)


@pytest.mark.parametrize(
    ("text", "options", "advice"),
    [
        (THRESHOLD, [], "add --set relay=threshold"),
        ("", [], "@marc.register"),
        (THRESHOLD, ["--set", "relay=threshold"], ""),
    ],
    ids=["not named", "not registered", "used"],
)
def test_a_plug_in_that_nothing_uses_gets_a_warning(text, options, advice, tmp_path):
    (tmp_path / "mine.py").write_text(text)
    said = command("ber", "--plugin", tmp_path / "mine.py", *options, *QUICK).stderr
    assert advice in said and ("no effect" in said) == bool(advice)


@pytest.mark.parametrize(
    ("method", "spoil"),
    [
        ("encode", lambda words: words[1:]),
        ("decode", lambda pair: pair[0]),
        ("decode", lambda pair: (pair[0][1:], pair[1])),
        ("decode", lambda pair: (pair[0], pair[1].T)),
        ("decode", lambda pair: (pair[0] * np.nan, pair[1])),
    ],
)
def test_a_code_that_returns_the_wrong_shape_is_named(method, spoil):
    twice = example_code()

    def spoilt(self, *arguments, **options):
        return spoil(getattr(twice, method)(self, *arguments, **options))

    marc.register("faulty")(type("Faulty", (twice,), {method: spoilt}))
    with pytest.raises(marc.InputError, match=rf"Faulty.{method} \(code: faulty\)"):
        marc.sweep(marc.load_scenario(code="faulty"), ebn0=5, cycles=1, jobs=1)


@pytest.mark.parametrize("engine", ["batch", "flowgraph", "radio"])
def test_a_scheme_that_returns_the_wrong_shape_is_named_in_every_engine(engine):
    @marc.register("faulty")
    class Faulty(marc.Jncd):
        def destination(self, heard):
            return super().destination(heard)[0]

    with pytest.raises(marc.InputError, match=r"Faulty.destination \(scheme: faulty\)"):
        marc.sweep(marc.load_scenario(scheme="faulty"), ebn0=20, cycles=1, jobs=1, engine=engine)


def test_a_helper_that_anothers_would_hide_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    for folder in tmp_path / "a", tmp_path / "b":
        folder.mkdir()
        (folder / "my_helper.py").touch()
        (folder / "mine.py").write_text("import my_helper")
    marc.load_plugin(tmp_path / "a/mine.py")
    with pytest.raises(marc.InputError, match=r"a.my_helper.py, not .*b.my_helper.py"):
        marc.load_plugin(tmp_path / "b/mine.py")


def example_code():
    load_examples()
    return type(marc.load_scenario(code="twice").channel_code)


def errors_of(**keys):
    return marc.sweep(marc.load_scenario(info_bits=64, **keys), ebn0=12, cycles=256, jobs=1)[0].counts.moments.tolist()


def test_a_plug_in_may_work_in_the_arrays_that_it_is_given():
    @marc.register("scribbler")
    class Scribbler(marc.Jncd):
        def source(self, index, payload):
            sent = super().source(index, payload)
            payload ^= 1
            return sent

    @marc.register("scribbling")
    class Scribbling(example_code()):
        def decode(self, channel, prior=None, *, code_bits=False):
            found = super().decode(channel, prior)
            channel[:] = 0
            return found

    assert errors_of(scheme="scribbler", code="scribbling") == errors_of(code="twice")


def test_a_codes_argument_reaches_it_as_typed():
    @marc.register("echo")
    class Echo(example_code()):
        @classmethod
        def parse(cls, argument):
            code = cls()
            code.argument = argument
            return code

    assert marc.load_scenario(code="Echo:Codes/001, H").channel_code.argument == "Codes/001, H"


def test_a_rate_that_the_length_belies_is_named(caplog):
    for name, rate in ("optimist", 2 / 3), ("impossible", 3):
        marc.register(name)(type(name, (example_code(),), {"rate": rate}))
    assert not warnings_in(caplog)
    assert marc.load_scenario(code="optimist").snr_db(0) == pytest.approx(marc.load_scenario(code="twice").snr_db(0))
    assert "(code: optimist) is 0.667, but 1021 bits become 2042" in warnings_in(caplog)[0]
    with pytest.raises(marc.InputError, match=r"impossible\) is 3"):
        marc.load_scenario(code="impossible")


def test_symbols_that_are_no_numbers_are_refused():
    @marc.register("faulty")
    class Faulty(marc.Jncd):
        def relay(self, index, heard):
            sent = super().relay(index, heard)
            return sent._replace(symbols=sent.symbols * np.nan)

    with pytest.raises(marc.InputError, match=r"Faulty.relay.*NaN"):
        errors_of(scheme="faulty")


@pytest.mark.parametrize(
    ("base", "field", "cause"),
    [
        (marc.Scenario, (int, 1), "must subclass"),
        (marc.Jncd.scenario_class, (int, ...), "mine of Keyed needs a default"),
        (marc.Jncd.scenario_class, (list[int], [1]), "mine is a list"),
    ],
)
def test_keys_that_cannot_work_are_named(base, field, cause):
    with pytest.raises(marc.InputError, match=cause):
        keys = pydantic.create_model("Keys", __base__=base, mine=field)
        marc.register("keyed")(type("Keyed", (marc.Jncd,), {"scenario_class": keys}))
        marc.load_scenario(scheme="keyed")


def test_a_scheme_that_describes_no_network_is_told_what_to_set():
    marc.register("bare")(type("Bare", (marc.Scheme,), dict.fromkeys(["source", "relay", "destination"])))
    with pytest.raises(marc.InputError, match="has to set sources, transmitters, links"):
        marc.load_scenario(scheme="bare").build()


def test_a_relay_that_demodulates_is_not_left_to_make_up_the_unsent_bits():
    marc.register("slicer")(type("Slicer", (type(marc.load_scenario(relay="dmf").build().strategy),), {}))
    with pytest.raises(marc.InputError, match=r"relay: slicer demodulates.*relay_redundancy: false"):
        marc.sweep(marc.load_scenario("ldpc", relay="slicer"), ebn0=10, cycles=1, jobs=1)
    keys = {"relay_redundancy": False, "llr_clip": 14}  # a plug-in is otherwise unclipped, and so rounds differently
    own, shipped = (
        marc.sweep(marc.load_scenario("ldpc", relay=relay, **keys), ebn0=5, cycles=100, jobs=1)[0]
        for relay in ("slicer", "dmf")
    )
    assert own.errors == shipped.errors > 0 and own.rate("ber") == shipped.rate("ber")


def test_a_code_that_is_a_dataclass_is_told_to_be_frozen():
    marc.register("loose")(dataclasses.dataclass(type("Loose", (example_code(),), {})))
    with pytest.raises(marc.InputError, match=r"Loose cannot be hashed.*frozen"):
        marc.load_scenario(code="loose")
