"""Ordinary mishaps: none loses a file, drops what it was given in silence, or ends in a traceback."""

import json
import os
import signal

import pytest
from gnuradio import marc as api
from support import MARC, ROOT, free_udp_pair, marc, marc_json, running, wait_until

from gnuradio.marc.output_files import replacing
from gnuradio.marc.radio.emulator.settings import IDEAL_RADIOS, AirSettings
from gnuradio.marc.radio.formats.air_format import air_format
from gnuradio.marc.radio.recordings import recorder
from gnuradio.marc.radio.transport.datagrams import datagram_packets
from gnuradio.marc.radio.transport.payloads import burst_payloads

RESULTS = ROOT / "tests/data/results-v1.csv"
on_posix = pytest.mark.skipif(os.name != "posix", reason="it needs POSIX's signals, limits or sparse files")


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_file_stays_as_it_was_until_its_replacement_is_whole(tmp_path):
    (path := tmp_path / "figure.png").write_text("old")
    with pytest.raises(OSError, match=r"figure\.png"), replacing(path) as draft:
        draft.write_text("ne")
        raise OSError(28, "No space left on device")
    assert files_in(tmp_path) == {"figure.png": b"old"}
    with replacing(path) as draft:
        draft.write_text("new")
    assert files_in(tmp_path) == {"figure.png": b"new"}


@on_posix
@pytest.mark.slow
def test_a_full_disk_is_named_and_spares_the_old_figure_and_the_old_recording(tmp_path):
    import resource

    small = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))}
    commands = ("plot", RESULTS, "-o", tmp_path / "a.png"), ("record", "--pattern", "--cycles", 2, "-o", tmp_path / "a")
    for command in commands:
        marc(*command)
    before = files_in(tmp_path)
    for command, name in zip(commands, ("a.png", "a.sigmf-data"), strict=True):
        assert f"{tmp_path / name}: File too large" in marc(*command, code=1, **small).stderr
    assert files_in(tmp_path) == before


@on_posix
@pytest.mark.slow
def test_of_two_recorders_with_one_name_the_last_to_end_has_it_whole(tmp_path):
    command = "record", "--pattern", "--cycles", 150, "-o"
    with running(*MARC, *command, tmp_path / "same") as first:
        wait_until(lambda: list(tmp_path.glob("*/*.sigmf-data")))
        first.send_signal(signal.SIGSTOP)
        marc("record", "--pattern", "--cycles", 2, "--seed", 1, "-o", tmp_path / "same")
        first.send_signal(signal.SIGCONT)
        assert first.wait(100) == 0
    marc(*command, tmp_path / "alone/same")
    assert all((tmp_path / name).read_bytes() == own for name, own in files_in(tmp_path / "alone").items())
    assert len(list(tmp_path.iterdir())) == 3


@pytest.mark.parametrize("figure", ["file/a.png", "folder.png"])
def test_a_figure_that_cannot_be_written_is_refused_before_the_work(figure, tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "folder.png").mkdir()
    done = marc("sweep", "baselines", "-o", tmp_path / figure, code=2)
    assert figure.partition("/")[0] in done.stderr and not done.stdout


@pytest.mark.parametrize("title", ["USRP #1 $100 & #2 $200", r"$\frac$ _x^ \$", "a\x07b $a$ " * 20])
def test_a_title_stays_text(title, tmp_path):
    api.plot(api.read_results(RESULTS), tmp_path / "a.png", title=title)
    shown = api.plot(api.read_results(RESULTS), tmp_path / "a.svg", title=title).axes[0].title
    assert shown.get_text().split() == title.replace("\x07", r"\x07").split() and not shown.get_parse_math()


@on_posix
@pytest.mark.parametrize("option", [["plot"], ["ber", "--ebn0", "5", "--results"], ["ber", "--plugin"], ["sweep"]])
def test_a_huge_wrong_file_is_refused_by_name(option, tmp_path):
    with (tmp_path / "monday.iq").open("wb") as file:
        file.truncate(10**11)
    assert "monday.iq" in marc(*option, tmp_path / "monday.iq", code=2).stderr


def test_an_option_that_stands_twice_is_named():
    assert "--ebn0 is given 2 times" in marc("theory", "bound", "--ebn0", 5, "--ebn0", 6).stderr


@pytest.mark.slow
def test_a_payload_with_nowhere_to_go_names_its_option_and_an_absent_source_is_no_failure(two_files, tmp_path):
    link, air = air_format(api.load_scenario(fading="awgn")), AirSettings.read(IDEAL_RADIOS)
    (file, _), cycles, _ = recorder.files(two_files, 1, link, air)
    recorder.record(recorder.Traffic([file, lambda cycle: None], cycles), tmp_path / "file", link, air, 20, 0)
    datagrams = burst_payloads(link.scheme.settings, 4, iter(datagram_packets(b"hello", 0, 117)))
    recorder.record(recorder.Traffic([datagrams, lambda cycle: None], 2), tmp_path / "udp", link, air, 20, 0)

    assert "sends a file, which is dropped; --out" in marc("decode", tmp_path / "file", "--log", tmp_path / "a").stderr
    assert marc("decode", tmp_path / "file", "--out", tmp_path / "out").stdout.count("\n") == 1
    assert "dropped; --udp" in marc("decode", tmp_path / "udp", "--out", tmp_path / "out", code=1).stderr
    first, second = free_udp_pair()
    with first, second:
        assert "dropped" not in marc("decode", tmp_path / "udp", "--udp", first.getsockname()[1]).stderr
        first.settimeout(5)
        assert first.recv(100) == b"hello"


@pytest.mark.slow
def test_a_node_takes_the_airs_rate_and_refuses_another(tmp_path):
    pytest.importorskip("gnuradio.gr")
    with running(*MARC, "air", "--port", 0, "--json", "--air-set", "sample_rate=5e5", stderr=None) as air:
        node = "node", "source1", "--pattern", "--air", json.loads(air.stdout.readline())["port"], "--seconds", 0.5
        assert "--air-set sample_rate=2e+06" in marc(*node, "--rate", "2M", code=2).stderr
        marc_json(*node, "--record", tmp_path / "a")
    assert json.loads((tmp_path / "a.sigmf-meta").read_text())["global"]["core:sample_rate"] == 5e5
