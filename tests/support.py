"""What several test modules share."""

import contextlib
import itertools
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from gnuradio.marc import load_plugin
from gnuradio.marc.channel.noise import complex_noise

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "examples"
MARC = [sys.executable, "-m", "gnuradio.marc"]


def marc(*arguments, code=0, **options):
    done = subprocess.run([*MARC, *map(str, arguments)], capture_output=True, text=True, timeout=600, **options)
    assert done.returncode == code, done.stdout + done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done


def marc_json(*arguments, **options):
    return [json.loads(line) for line in marc(*arguments, "--json", **options).stdout.splitlines()]


@contextlib.contextmanager
def running(*command, **options):
    """A process that, with all its children, does not outlive the test."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True} | options
    with subprocess.Popen(list(map(str, command)), start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL) if os.name == "posix" else process.kill()


@contextlib.contextmanager
def on_one_air(network, *of_the_air):
    """It gives a function that starts nodes of a network in processes of their own."""
    speed = () if "--speed" in of_the_air else ("--speed", 0)
    with contextlib.ExitStack() as stack:
        air = stack.enter_context(
            running(*MARC, "air", "--port", 0, *speed, "--json", *network, *of_the_air, stderr=None)
        )
        port = json.loads(air.stdout.readline())["port"]
        yield lambda role, *options: stack.enter_context(
            running(*MARC, "node", role, "--air", port, *network, *options)
        )


def compile_flowgraphs(folder, *paths):
    environment = os.environ | {"GRC_BLOCKS_PATH": str(ROOT / "grc"), "HOME": str(folder)}
    command = [sys.executable, shutil.which("grcc"), "-o", folder, *paths]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)


def assert_delivered(paths, out):
    for source, path in enumerate(paths, 1):
        assert (out / f"source{source}" / path.name).read_bytes() == path.read_bytes()


def all_words(length):
    return np.array(list(itertools.product((0, 1), repeat=length)), np.uint8).T


def marginal_llrs(bits, scores):
    """Brute force: each row's LLR, from the log weight of each column."""
    return np.array([np.logaddexp.reduce(scores[row == 1]) - np.logaddexp.reduce(scores[row == 0]) for row in bits])


def run_cycles(scheme, snr_db, frames, rng, tamper=lambda link, heard: heard):
    """The payloads, what each link carried, and the decisions."""
    payloads, heard = rng.integers(0, 2, (scheme.sources, scheme.settings.payload_bits, frames), np.uint8), {}

    def carry(link, sent):
        heard[link] = tamper(link, link.carry(sent, complex_noise(rng, (link.draws, frames)), snr_db))
        return heard[link]

    return payloads, heard, scheme.run_cycles(payloads, carry)


def assert_within_0_4_db(point, expected, decades_per_db, measure="ber"):
    """The measured rate itself lies that near `expected`, and its 95% interval is a small part of the allowance."""
    value, low, _ = point.rate(measure)
    assert np.log10(value / low) / decades_per_db < 0.15, "too few errors to tell"
    assert abs(np.log10(value / expected)) / decades_per_db <= 0.4


def warnings_in(caplog):
    return [record.getMessage() for record in caplog.records if record.levelname == "WARNING"]


def load_examples():
    for path in EXAMPLES.glob("*.py"):
        load_plugin(path)


def free_udp_port(host="127.0.0.1"):
    with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind((host, 0))
        return probe.getsockname()[1]


def free_udp_pair():
    while True:
        first, second = socket.socket(type=socket.SOCK_DGRAM), socket.socket(type=socket.SOCK_DGRAM)
        first.bind(("127.0.0.1", 0))
        with contextlib.suppress(OSError):
            second.bind(("127.0.0.1", first.getsockname()[1] + 1))
            return first, second
