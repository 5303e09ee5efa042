"""The radio commands with feedback and with keys."""

import csv
import json
import os
import subprocess
import sys

import pytest
from support import MARC, ROOT, assert_delivered, marc, marc_json, on_one_air, running, wait_until
from virtual_radio import ISOLATED, needs_namespaces

pytestmark = pytest.mark.slow

ADAPTIVE = "--scenario", "adaptive"


@pytest.fixture
def key(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    marc("key", tmp_path / "key")
    return tmp_path / "key"


def test_files_cross_both_ways_through_the_relay_and_each_sender_knows_what_was_stored(key, two_files, tmp_path):
    (folder := tmp_path / "folder/inner").mkdir(parents=True)
    (folder / "file").write_bytes(content := os.urandom(150_000))
    marc("key", tmp_path / "other")
    log, out, back = tmp_path / "log.csv", tmp_path / "out", tmp_path / "back"
    with on_one_air(ADAPTIVE, "--speed", 1, "--air-set", "blocked=source1") as start:
        start("relay")
        own = "--out", out, "--files", 2, "--file", two_files[1], "--log", log, "--record", tmp_path / "air"
        destination = start("destination", *own, "--key", key)
        stranger = start("source2", "--file", two_files[0], "--key", tmp_path / "other")
        source = start(
            "source1", "--file", folder.parent, "--file", two_files[0], "--out", back, "--files", 1, "--key", key
        )
        said = [own.communicate(timeout=200)[0] for own in (source, destination)]
        stranger.terminate()
        assert (source.returncode, destination.returncode, stranger.wait()) == (0, 0, 1), said
        assert "large.bin: not stored" in stranger.stdout.read()
    assert "150000 bytes stored" in said[0] and "forged" in said[1]
    assert (out / "source1/folder/inner/file").read_bytes() == content and not (out / "source2").exists()
    assert (back / "destination" / two_files[1].name).read_bytes() == two_files[1].read_bytes()
    rows = [
        row for row in csv.DictReader(log.read_text().splitlines()) if (row["source"], row["downlink"]) == ("1", "0")
    ]
    assert all(
        row["relay_share"] == "1.0" and float(row["retransmissions"]) >= 1 and " " in row["mode"] for row in rows
    )
    assert 156_000 < sum(float(row["goodput"]) for row in rows) * 4 * 456 * 176 / 8 < 200_000
    assert {own["flow"] for own in marc_json("plot", log, "-o", tmp_path / "log.png")} >= {"source 1", "to source 1"}
    secret = key.read_text().split()[-1]
    assert secret not in "".join([*said, log.read_text(), (tmp_path / "air.sigmf-meta").read_text()])
    command = *MARC, "decode", tmp_path / "air", "--out", tmp_path / "again", "--key", key
    again = subprocess.run(command, capture_output=True, text=True)
    if again.returncode:  # whether frames cross at the relay is up to chance, and a listener cannot undo their XOR
        assert "the relay XORed" in again.stderr
    else:
        assert (tmp_path / "again/source1/folder/inner/file").read_bytes() == content


def test_a_link_with_no_way_back_takes_a_key_too(key, two_files, tmp_path):
    with on_one_air(("--scenario", "wideband")) as start:
        destination = start("destination", "--out", tmp_path / "out", "--key", key)
        start("source1", "--file", two_files[0], "--key", key, "--duty-cycle", 0.2)
        start("source2", "--file", two_files[1])
        wait_until(lambda: "not encrypted" in destination.stdout.readline())
        wait_until((tmp_path / "out/source1/large.bin").exists)
    assert_delivered(two_files[:1], tmp_path / "out")
    assert not (tmp_path / "out/source2").exists()


def test_the_command_changes_a_running_air_or_gives_its_refusal():
    with running(*MARC, "air", "--port", 0, "--json", stderr=None) as air:
        port = json.loads(air.stdout.readline())["port"]
        assert "no effect" in marc("air", "--port", port, "--change", "ebn0=9", "--change", "tone_hz=5").stderr
        assert "blocked" in marc("air", "--port", port, "--change", "bloked=source1", code=2).stderr


def test_a_recording_of_feedback_decodes(two_files, tmp_path):
    meta = tmp_path / "air.sigmf-meta"
    assert marc_json("record", *two_files, "-o", meta, "--impaired", *ADAPTIVE)[0]["format"] == 3
    marc("decode", meta, "--out", tmp_path / "out")
    assert_delivered(two_files, tmp_path / "out")


def test_the_pinned_recording_of_air_format_3_decodes(tmp_path):
    marc("decode", ROOT / "tests/data/format3.sigmf-meta", "--out", tmp_path, *ADAPTIVE, "--set", "sources=1")
    assert (tmp_path / "source1/1.txt").read_text() == "source 1\n"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["source1", "--tun", "marc0", *ADAPTIVE], "needs a key (--key FILE"),
        (["source1", "--tun", "marc0", "--no-key"], "a scenario with feedback"),
    ],
)
def test_an_interface_needs_a_key_and_a_way_back(options, words):
    assert words in marc("node", *options, "--air", 1, code=2).stderr


INTERFACES = """
import json, subprocess, psutil
from gnuradio.marc.radio.transport.tun import Tun
tun = Tun("own0", ["10.9.0.1/24", "fd09::1/64"])
subprocess.run(["ping", "-c", "1", "-W", "0.1", "10.9.0.2"], capture_output=True)
found = {"addresses": [(own.address, own.netmask) for own in psutil.net_if_addrs()["own0"]]}
packet = next(own for own in tun.packets() if own[16:20] == bytes([10, 9, 0, 2]))
subprocess.run(["ip", "link", "set", "own0", "down"], check=True)
found["down"] = [tun.deliver(packet), list(tun.packets())]
for step in "tuntap add made0 mode tun user 0", "address add 10.8.0.1/24 dev made0", "link set made0 up":
    subprocess.run(["ip", *step.split()], check=True)
program = "import sys; from gnuradio.marc.radio.transport.tun import Tun; Tun(sys.argv[1], ['10.8.0.1/24'])"
for name in "made0", "new0":
    command = ["setpriv", "--bounding-set=-net_admin", psutil.Process().cmdline()[0], "-c", program, name]
    found[name] = subprocess.run(command, capture_output=True, text=True).stderr[-300:]
print(json.dumps(found))
"""


@needs_namespaces
def test_an_interface_is_made_or_opened_or_else_the_administrators_command_is_given():
    environment = os.environ | {"PATH": f"{os.environ['PATH']}:/usr/sbin:/sbin"}
    found = json.loads(subprocess.check_output([*ISOLATED, sys.executable, "-c", INTERFACES], env=environment))
    assert ["10.9.0.1", "255.255.255.0"] in found["addresses"] and ["fd09::1", "ffff:ffff:ffff:ffff::"] in found[
        "addresses"
    ]
    assert found["down"] == [False, []] and found["made0"] == ""
    assert "sudo ip tuntap add dev new0 mode tun user root && sudo ip address add 10.8.0.1/24 dev new0" in found["new0"]
