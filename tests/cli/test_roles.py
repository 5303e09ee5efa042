"""Several roles in one `marc node`, and nodes whose air comes and goes."""

import json
from pathlib import Path

import pytest
from gnuradio import marc
from support import MARC, assert_delivered, on_one_air, running, wait_until

from gnuradio.marc.cli.radio.node_roles import channels_of, options_by_role, roles_in
from gnuradio.marc.radio.formats.air_format import air_format


def roles(typed, scenario="default", **keys):
    return roles_in(air_format(marc.load_scenario(scenario, **keys)), typed, listens_only=False)


def shares(typed, scenario="default", **given):
    found = options_by_role(roles(typed, scenario), dict.fromkeys(ALL) | given)
    return [{name: own[name] for name in given if own[name]} for own in found]


ALL = "file pattern out files udp udp_in udp_out offset listen log tun address no_key key record".split()  # noqa: SIM905


def test_each_role_takes_the_options_that_suit_it():
    assert shares("source2, source1", file=["a", "b"]) == [{"file": ["a"]}, {"file": ["b"]}]
    assert shares("source1,relay,source2", file=["a"]) == [{"file": ["a"]}, {}, {"file": ["a"]}]
    assert shares("source1,relay", file=["a", "b"]) == [{"file": ["a", "b"]}, {}]
    assert [own["udp"][-4:] for own in shares("source1,source2", udp="5001")] == ["5001", "5002"]
    assert shares("relay,destination", log=Path("run.csv"), out="o", record="r") == [
        {"log": Path("run-relay.csv")},
        {"log": Path("run.csv"), "out": "o", "record": "r"},
    ]
    assert shares("source1,source2", "adaptive", out="o") == [{"out": Path("o/source1")}, {"out": Path("o/source2")}]


def test_channels_go_to_roles_or_to_antennas():
    three = roles("source1,relay,destination", antennas=2)
    assert [channels_of(own, three, {}) for own in (None, "1", "0,0,1", "0,1,2,3")] == [
        [[0], [0], [0, 1]],
        [[1], [1], [1]],
        [[0], [0], [1]],
        [[0], [1], [2, 3]],
    ]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: roles("relay,relay1"), "names one node twice"),
        (lambda: shares("source1,source2", file=["a", "b", "c"]), "one for all, or one each"),
        (lambda: shares("source1,destination", udp="5001"), "both a source's input"),
        (lambda: shares("source1,source2", "adaptive", tun="marc0"), "one interface"),
        (lambda: channels_of("0,1", roles("source1,source2,relay"), {}), "for each role or antenna"),
        (lambda: channels_of("0,x", roles("source1,source2"), {}), "numbers from 0"),
    ],
)
def test_what_is_ambiguous_is_refused(call, words):
    with pytest.raises(marc.InputError, match=words):
        call()


@pytest.mark.slow
@pytest.mark.parametrize("scenario", ["default", "adaptive"])
def test_nodes_outlive_a_restart_of_the_air(scenario, two_files, tmp_path):
    """The first air carries nothing from the sources, so their files can only have crossed the second."""
    common, out = ("--scenario", scenario), tmp_path / "out"
    with running(*MARC, "air", "--port", 0, "--json", "--ebn0", -30, *common) as air:
        port = json.loads(air.stdout.readline())["port"]
        node = *MARC, "node", "--air", port, *common
        with (
            running(*node, "source1,source2", "--file", two_files[0], "--file", two_files[1]),
            running(*node, "relay,destination", "--out", out, "--files", 2) as destination,
        ):
            wait_until(lambda: air.stdout.readline().count(",") == 3)
            air.kill(), air.wait()
            with running(*MARC, "air", "--port", port, "--seed", 5, *common):
                said = destination.communicate(timeout=120)[0]
    assert destination.returncode == 0 and "waits for it" in said and "overflows" not in said, said
    assert_delivered(two_files, out)


@pytest.mark.slow
def test_a_source_that_is_done_does_not_end_the_destination_beside_it(two_files, tmp_path):
    with on_one_air(("--scenario", "adaptive")) as start:
        both = start(
            "source1,relay,destination", "--file", two_files[0], "--out", tmp_path, "--log", tmp_path / "l.csv"
        )
        wait_until((tmp_path / "source1/large.bin").exists)
        assert start("source2", "--file", two_files[1]).wait(100) == 0 and both.poll() is None
    assert_delivered(two_files, tmp_path)
