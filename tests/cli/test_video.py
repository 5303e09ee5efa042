"""The lab guide's recipe for video, with its own command lines."""

import contextlib
import json
import re
import shlex
import subprocess

import psutil
import pytest
from support import MARC, ROOT, free_udp_pair, running, wait_until

pytestmark = pytest.mark.slow

RECIPE = (ROOT / "docs/lab-guide.md").read_text().split("## Datagrams and video")[1].split("\n## ")[0]
PICTURES = 50
HASH_EACH_PICTURE = ["-frames:v", str(PICTURES), "-f", "framemd5", "-"]
FFMPEG = ["ffmpeg", "-nostdin", "-v", "error"]
NULL_TS_PACKET = b"\x47\x1f\xff\x10".ljust(188, b"\xff")  # a player skips it


def lines_of(program, replacements):
    text = re.sub("|".join(replacements), lambda found: str(replacements[found[0]]), RECIPE.replace("\\\n", ""))
    return [shlex.split(line)[1:] for line in text.splitlines() if line.startswith(f"{program} ")]


def hashes(listing):
    return [line.split()[-1] for line in listing.splitlines() if not line.startswith("#")]


def pictures_without_a_radio(sender, path):
    options = [word for word in sender[:-1] if word != "-re"]
    subprocess.run([*FFMPEG, *options, "-frames:v", str(PICTURES), path], check=True)
    return hashes(subprocess.check_output([*FFMPEG, "-i", path, *HASH_EACH_PICTURE], text=True))


def carries(inlet, outlet):
    outlet.settimeout(1)
    outlet.sendto(NULL_TS_PACKET, ("127.0.0.1", inlet))
    with contextlib.suppress(TimeoutError):
        return outlet.recv(2000) == NULL_TS_PACKET
    return False


def is_listening(process):
    own = psutil.Process(process.pid)
    return (getattr(own, "net_connections", None) or own.connections)("udp")


def test_every_picture_of_both_videos_arrives_with_a_direct_link_cut(tmp_path):
    outlets = free_udp_pair()
    with contextlib.ExitStack() as stack:
        inlets = [stack.enter_context(free).getsockname()[1] for free in free_udp_pair()]
    ports = {"5001": inlets[0], "5002": inlets[1]} | {f"600{n}": s.getsockname()[1] for n, s in enumerate(outlets, 1)}
    senders = lines_of("ffmpeg", ports) + lines_of("ffmpeg", {"5001": inlets[1], "testsrc": "testsrc2"})
    with contextlib.ExitStack() as stack:

        def start(*command, **options):
            return stack.enter_context(running(*command, **options))

        # However busy the machine is, the air waits for the nodes, and the datagrams for the air.
        air = start(*MARC, *lines_of("marc", ports)[0], "--port", 0, "--speed", 0, "--json", stderr=None)
        for node in lines_of("marc", ports | {"52000": json.loads(air.stdout.readline())["port"]})[1:]:
            start(*MARC, *node, "--delay", 12, "--max-wait", 600)
        with outlets[0], outlets[1]:
            wait_until(lambda: all(map(carries, inlets, outlets)))
        addresses = [player[-1] for player in lines_of("ffplay", ports)]
        players = [start(*FFMPEG, "-i", address, *HASH_EACH_PICTURE, stderr=subprocess.PIPE) for address in addresses]
        wait_until(lambda: all(map(is_listening, players)))
        for sender in senders:
            start(*FFMPEG, *sender)
        seen = [player.communicate(timeout=300) for player in players]
    for number, (sender, (listing, complaints)) in enumerate(zip(senders, seen, strict=True)):
        assert len(set(hashes(listing))) == PICTURES, complaints
        assert hashes(listing) == pictures_without_a_radio(sender, tmp_path / f"{number}.ts")
