"""The commands as users run them, each in a process of its own."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

MARC = str(Path(sys.executable).with_name("marc"))
# A process starts with its parent's peak memory, so each command gets a small parent.
_LAUNCHER = """
import os, sys
_, status, usage = os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)
print(status, usage.ru_maxrss)
"""


def _run(*arguments: object, **environment: str) -> tuple[float, float, str]:
    """Seconds, peak megabytes, and the output."""
    start, command = time.perf_counter(), [sys.executable, "-S", "-c", _LAUNCHER, MARC, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)
    *lines, last = done.stdout.splitlines()
    status, kilobytes = map(int, last.split())
    assert status == 0, done.stderr
    return time.perf_counter() - start, kilobytes / 1024, "\n".join(lines)


def _point(*arguments: object) -> dict:
    return json.loads(_run("ber", *arguments, "--json")[2])


def _files(folder: str, size: int) -> list[Path]:
    paths = [Path(folder, f"{name}{size}") for name in "ab"]
    for seed, path in enumerate(paths):
        path.write_bytes(np.random.default_rng(seed).bytes(size))
    return paths


def startup() -> None:
    """seconds from start to exit, best of five; the cold run has an empty kernel cache"""
    shortest = "ber", "--ebn0", 10, "--cycles", 1
    with tempfile.TemporaryDirectory() as cache:
        cold = _run(*shortest, MARC_CACHE_DIR=cache)[0]
        warm = min(_run(*shortest, MARC_CACHE_DIR=cache)[0] for _ in range(5))
    print(f"--help {min(_run('--help')[0] for _ in range(5)):.2f}   warm ber {warm:.2f}   cold ber {cold:.1f}")


def studies() -> None:
    """two cores against one, best of three; and a rare error rate by importance sampling"""
    work = "paper", "--ebn0", 12, "--cycles", 600_000
    one, two = np.min([[_point(*work, "--jobs", jobs)["seconds"] for jobs in (1, 2)] for _ in range(3)], axis=0)
    print(f"600,000 cycles: {one:.1f} s on one core, {two:.1f} s on two ({one / two:.2f}x)")
    seconds, _, output = _run(
        "ber", "paper", "--set", "relay=dmf", "--set", "algorithm=2", "--ebn0", 31.5, "--importance", "--json"
    )
    print(
        "BER {ber:.2e} ({ber_low:.2e} to {ber_high:.2e}) from {cycles} cycles".format(**json.loads(output)),
        f"in {seconds:.1f} s",
    )


def scaling() -> None:
    """seconds and peak memory at a usual size, and at ten times that"""
    with tempfile.TemporaryDirectory() as folder:

        def show(name: str, *arguments: object) -> None:
            print("{:26} {:6.1f} s {:5.0f} MB".format(name, *_run(*arguments)[:2]), flush=True)

        for scale in 1, 10:
            show(f"send two {scale} MB files", "send", *_files(folder, scale * 10**6), "--out", f"{folder}/sent")
            show(f"record {scale / 10} GB", "record", *_files(folder, scale * 90_000), "-o", f"{folder}/air")
            show(
                f"decode {Path(folder, 'air.sigmf-data').stat().st_size / 1e9:.2f} GB",
                "decode",
                f"{folder}/air",
                "--out",
                f"{folder}/got",
            )
            show(f"ber, {scale}00,000 cycles", "ber", "paper", "--ebn0", 12, "--cycles", scale * 10**5, "--jobs", 1)


def processes() -> None:
    """two 1 MB files between four node processes, on the simulated air at 30 dB"""
    for trouble in "source 1's direct link blocked", "the relay killed and restarted":
        with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:

            def start(*arguments: object) -> subprocess.Popen:
                options = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
                process = stack.enter_context(subprocess.Popen([MARC, *map(str, arguments)], **options))
                stack.callback(process.kill)
                return process

            paths, blocked, started = _files(folder, 10**6), "blocked" in trouble, time.perf_counter()
            air = start(
                "air", "--port", 0, "--speed", 0, "--ebn0", 30, "--json", *["--air-set", "blocked=source1"] * blocked
            )
            common = "--air", json.loads(air.stdout.readline())["port"], "--delay", 12
            destination = start("node", "destination", *common, "--out", folder, "--files", 2)
            relay = start("node", "relay", *common)
            for number, path in enumerate(paths, 1):
                start("node", f"source{number}", *common, "--file", path)
            if not blocked:
                time.sleep(15)
                relay.kill()
                time.sleep(3)
                start("node", "relay", *common)
            summary = destination.communicate(timeout=1200)[0].splitlines()[0]
            intact = all(
                Path(folder, f"source{n}", p.name).read_bytes() == p.read_bytes() for n, p in enumerate(paths, 1)
            )
            print(f"{trouble}: intact {intact} after {time.perf_counter() - started:.0f} s\n  {summary}", flush=True)
