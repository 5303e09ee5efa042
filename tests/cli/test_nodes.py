import contextlib
import json
import signal

import pytest
from support import EXAMPLES, MARC, assert_delivered, free_udp_pair, running, wait_until

pytestmark = pytest.mark.slow


@contextlib.contextmanager
def four_processes(out, sources, *air_options, destination=(), every_node=()):
    with contextlib.ExitStack() as stack:
        air = stack.enter_context(running(*MARC, "air", "--port", 0, "--speed", 0, "--json", *air_options, stderr=None))
        port = json.loads(air.stdout.readline())["port"]

        common = "--air", port, "--delay", 12, *every_node

        def start(role, *options):
            return stack.enter_context(running(*MARC, "node", role, *common, *options))

        nodes = {"destination": start("destination", "--out", out, "--json", *destination), "relay": start("relay")}
        nodes |= {role: start(role, *sources[role]) for role in ("source2", "source1")}
        yield nodes, start


@pytest.mark.parametrize("trouble", ["blocked link", "relay restarts"])
def test_four_processes_deliver_two_files(trouble, tmp_path, rng):
    paths, out = [tmp_path / "one", tmp_path / "two"], tmp_path / "out"
    for path in paths:
        path.write_bytes(rng.bytes(150_000))
    sources = {f"source{n}": ["--file", path] for n, path in enumerate(paths, 1)}
    options = ["--ebn0", 30] + ["--air-set", "blocked=source1"] * (trouble == "blocked link")
    with four_processes(out, sources, *options, destination=["--files", 2]) as (nodes, start):
        if trouble == "relay restarts":
            wait_until(lambda: list(out.glob("source2/*")))
            nodes["relay"].kill()
            start("relay")
        nodes["destination"].communicate(timeout=400)
        assert nodes["destination"].returncode == 0
    assert_delivered(paths, out)


def test_nodes_run_a_plug_in(two_files, tmp_path):
    plug_in = "--plugin", EXAMPLES / "repetition_code.py", "--set", "code=twice"
    sources = {f"source{n}": ["--file", path] for n, path in enumerate(two_files, 1)}
    air = "--ebn0", 30, "--air-set", "blocked=source1", *plug_in
    with four_processes(tmp_path / "out", sources, *air, destination=["--files", 2], every_node=plug_in) as (nodes, _):
        nodes["destination"].communicate(timeout=400)
    assert_delivered(two_files, tmp_path / "out")


def test_datagrams_cross_and_what_was_written_before_a_kill_is_readable(tmp_path, rng):
    first, second = free_udp_pair()
    inlet, spare = free_udp_pair()
    port, path, datagram = inlet.getsockname()[1], tmp_path / "long", rng.bytes(1400)
    inlet.close()
    path.write_bytes(rng.bytes(3_000_000))
    sources = {"source1": ["--file", path], "source2": ["--udp", port]}
    with (
        first,
        second,
        spare,
        four_processes(tmp_path, sources, "--set", "fading=awgn", destination=["--udp", first.getsockname()[1]]) as (
            nodes,
            _,
        ),
    ):
        wait_until(lambda: list(tmp_path.glob("source1/*.partial")))
        second.settimeout(1)
        received = None
        for _ in range(100):
            spare.sendto(datagram, ("127.0.0.1", port))
            with contextlib.suppress(TimeoutError):
                received = second.recv(2000)
                break
        nodes["destination"].kill()
    assert received == datagram
    partial = next(tmp_path.glob("source1/*.partial")).read_bytes()
    assert partial[-100:] == path.read_bytes()[len(partial) - 100 : len(partial)]


def test_an_air_that_hangs_ends_a_node_like_a_dead_radio_and_a_slow_one_does_not(tmp_path):
    with (
        running(*MARC, "air", "--port", 0, "--speed", 0.001, "--json", stderr=None) as air,
        running(*MARC, "node", "relay", "--air", json.loads(air.stdout.readline())["port"]) as node,
    ):
        for _ in range(2):  # a line every five seconds, and eight between the air's chunks
            next(line for line in node.stdout if "listening" in line)
        air.send_signal(signal.SIGSTOP)
        assert node.wait(60) == 1
        assert "radio has given no samples for 5 s" in node.stdout.read()
