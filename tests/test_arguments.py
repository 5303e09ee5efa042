"""Every argument of every public function and block, given the wrong type and NumPy's version of the right one."""

import inspect

import numpy as np
import pytest
from gnuradio import gr, marc
from support import EXAMPLES

WRONG = [
    None,
    object(),
    b"x",
    "x",
    "",
    2.5,
    -1,
    float("nan"),
    1j,
    [],
    [object()],
    {"x": object()},
    np.zeros((2, 2)),
    int,
]


def is_entry_point(thing):
    return inspect.isfunction(thing) or issubclass(thing, gr.gateway.gateway_block | gr.hier_block2)


ENTRY_POINTS = [name for name in marc.__all__ if is_entry_point(getattr(marc, name))]


@pytest.fixture
def good(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scenario = marc.load_scenario(info_bits=128)
    points = marc.sweep(scenario, ebn0=5, cycles=1, jobs=1)
    return {
        "scenario": scenario,
        "role": "source1",
        "air": marc.simulated_air(scenario),
        "node": "relay",
        "kind": "sent",
        "name": "mine",
        "code": "5,7",
        "bits": [0, 1],
        "llrs": [1.0] * 8,
        "points": points,
        "ebn0": 5,
        "cycles": 1,
        "jobs": 1,
        "block": marc.BurstsToStream(),
        "parameter": "Sample rate",
    }


@pytest.mark.slow
@pytest.mark.parametrize("name", ENTRY_POINTS)
def test_a_wrong_type_is_understood_or_raises_input_error(name, good):
    function = getattr(marc, name)
    good |= {"path": EXAMPLES / "cautious_scheme.py"} if name == "load_plugin" else {}
    good |= {"scenario": good["scenario"].replace(relay="dmf")} if name == "DmfRelay" else {}
    good |= {"scenario": good["scenario"].replace(feedback=True)} if name == "FeedbackNetwork" else {}
    good |= {"air": None} if name == "sweep" else {}  # there it is the air's settings, for the radio engine
    parameters = inspect.signature(function).parameters
    arguments = {key: good[key] for key in parameters if key in good}
    function(**arguments)  # or the refusals below would prove nothing
    refused = set()
    for parameter in parameters.values():
        for wrong in WRONG:
            if (isinstance(wrong, str) and parameter.name in ("scheduler", "air", "udp")) or (name, wrong is None) == (
                "sweep",
                True,
            ):
                continue  # a host to look up, or a run with no limit
            try:
                if parameter.kind in (parameter.POSITIONAL_ONLY, parameter.VAR_POSITIONAL):
                    function(wrong)
                else:
                    function(**arguments | {parameter.name: wrong})
            except marc.InputError:
                refused.add(parameter.name)
    assert refused == set(parameters) - ({"value"} if name == "needs_restart" else set())  # which is never used


@pytest.mark.parametrize("wrong", WRONG)
def test_so_is_a_wrong_value_of_any_key_or_setter(wrong, good):
    scenario, network = good["scenario"], marc.FadingNetwork(good["scenario"])
    setters = {"set_scenario": scenario, "set_ebn0_db": 3, "set_blocked": 1}
    assert setters.keys() == {name for name in vars(marc.FadingNetwork) if name.startswith("set_")}
    calls = [(getattr(network, name), right) for name, right in setters.items()]
    calls += [(lambda value, key=key: scenario.replace(**{key: value}), own) for key, own in scenario.as_dict().items()]
    calls += [
        (lambda value, key=key: marc.simulated_air(scenario, **{key: value}), own)
        for key, own in good["air"].air.settings.as_dict().items()
    ]
    calls += [
        (good["points"][0].rate, "fer"),
        (lambda value: good["points"][0].rate("fer", value), 1),
        (scenario.snr_db, 3),
        (scenario.ebn0_db, 3),
    ]
    refused = 0
    for call, right in calls:
        call(right)
        try:
            call(wrong)
        except marc.InputError:
            refused += 1
    assert len(calls) > 40 and refused > len(calls) / 3


def test_numpys_numbers_mean_what_pythons_do():
    keys = {
        "info_bits": 64,
        "crc_bits": 16,
        "relay_position": 0.3,
        "refine_channel": False,
        "algorithm": 2,
        "relay": "dmf",
    }
    numpys = {key: np.float32(value) if key == "relay_position" else np.array(value)[()] for key, value in keys.items()}
    assert marc.load_scenario(**numpys) == marc.load_scenario(**keys)
    plain = marc.sweep("paper", ebn0=[0.1, 2], grid={"iterations": [1, 2]}, cycles=100, seed=3, jobs=1)
    options = {"cycles": np.float64(100), "seed": np.uint8(3), "jobs": np.int64(1), "importance": np.False_}
    arrays = marc.sweep("paper", ebn0=np.float32([0.1, 2]), grid={"iterations": np.arange(1, 3)}, **options)
    assert [(point.task, point.rate()) for point in arrays] == [(point.task, point.rate()) for point in plain]
    assert marc.FadingNetwork(marc.load_scenario(), np.array(3.0), np.int16(1), np.float32(2))._links[0].blocked == 2


def test_the_message_names_the_argument_and_what_is_allowed():
    with pytest.raises(marc.InputError, match=r"source: 1\.5 is not allowed; allowed: a whole number"):
        marc.Source(marc.load_scenario(), 1.5)
    with pytest.raises(marc.InputError, match="scenario: 'default' is not allowed; allowed: a Scenario"):
        marc.Relay("default")
