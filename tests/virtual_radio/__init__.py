"""Programs on virtual radios, each in a network namespace of its own."""

import contextlib
import functools
import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import pytest
from support import MARC, running

from gnuradio.marc.kernels import cache_folder

SOURCES = sorted(Path(__file__).parent.glob("*.[ch]pp"))
ISOLATED = "unshare", "--map-root-user", "--net"
ROLES = "source1", "source2", "relay", "destination", "source3", "relay2"


@functools.cache
def why_not_isolated():
    """Empty if a namespace can be made that has nothing but loopback."""
    program = "import socket; print(*(name for _, name in socket.if_nameindex()))"
    try:
        done = subprocess.run([*ISOLATED, sys.executable, "-c", program], capture_output=True, text=True)
    except OSError as error:
        return f"no network namespace: {error}"
    return "" if done.stdout.split() == ["lo"] else f"no loopback-only namespace: {done.stderr or done.stdout}"


needs_namespaces = pytest.mark.skipif(
    bool(why_not_isolated()) or not (shutil.which("iperf3") and os.access("/dev/net/tun", os.W_OK)),
    reason="it needs iperf3, a TUN device, and a network namespace of its own",
)


@functools.cache
def plug_in_folder():
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in SOURCES)).hexdigest()[:16]
    folder = cache_folder() / f"virtual-radio-{digest}"
    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / "libvirtualSupport.so").exists():
        with tempfile.TemporaryDirectory(dir=folder) as scratch:  # two test processes may both build it
            options = "-O2", "-fcx-limited-range", "-std=c++17", "-shared", "-fPIC", "-o", f"{scratch}/built"
            subprocess.run(["g++", *options, Path(__file__).with_name("radio.cpp"), "-lSoapySDR"], check=True)
            Path(scratch, "built").replace(folder / "libvirtualSupport.so")
    return folder


class Event(NamedTuple):
    time: float
    value: float


class Bench(contextlib.ExitStack):
    """Radios that share an air. What it starts ends with it."""

    def __init__(self, folder):
        super().__init__()
        assert not why_not_isolated(), why_not_isolated()
        self.folder, self._epoch = Path(folder), int(time.time()) - 1
        self.folder.mkdir(parents=True, exist_ok=True)
        (self.folder / "epoch").write_text(str(self._epoch))

    def now(self):
        return time.time() - self._epoch

    def soapy(self, role, **flaws):
        arguments = {"driver": "virtual", "air": self.folder, "node": ROLES.index(role.split(",")[0])} | flaws
        return ",".join(f"{key}={value}" for key, value in arguments.items())

    def usrp(self, role, **flaws):
        return f"type=soapy,{self.soapy(role, **flaws)}"

    def start(self, *command, **options):
        """Its output and its messages are read apart."""
        environment = os.environ | {"SOAPY_SDR_PLUGIN_PATH": str(plug_in_folder()), "QT_QPA_PLATFORM": "offscreen"}
        options = {"cwd": self.folder, "stderr": subprocess.PIPE, "stdin": subprocess.PIPE} | options
        return self.enter_context(running(*ISOLATED, *command, env=environment | options.pop("env", {}), **options))

    def node(self, role, *options, **flaws):
        """`marc node` at 915 MHz and 250 kS/s, with something to send or a place for it, unless options differ."""
        is_soapy = flaws.pop("through_soapy", flaws.get("model") in ("rtlsdr", "pluto", "bladerf", "hackrf"))
        device = ("--soapy", self.soapy(role, **flaws)) if is_soapy else ("--usrp", self.usrp(role, **flaws))
        usual = ["--frequency", "915 MHz", "--rate", "250k", "--json"] + ["--tx-gain", 40] * (role != "destination")
        usual += ["--file", __file__] * (role.startswith("source") and not {"--file", "--pattern"} & set(options))
        usual += ["--udp", 9] * ("destination" in role and not {"--out", "--log"} & set(options))
        return self.start(*MARC, "node", role, *device, *usual, *options)

    def events(self, role, name):
        log = self.folder / f"{ROLES.index(role)}.log"
        rows = [line.split() for line in log.read_text().splitlines()] if log.exists() else []
        return [Event(float(row[0]), float(row[2])) for row in rows if len(row) == 3 and row[1] == name]


def outcome(process, code, seconds=120):
    """The JSON rows that a process printed, and its messages, once it has ended with this status."""
    output, messages = process.communicate(timeout=seconds)
    assert process.returncode == code, f"{process.returncode}: {output}{messages}"
    assert "Traceback" not in messages, messages
    return [json.loads(line) for line in output.splitlines() if "--json" in process.args or line[:1] == "{"], messages
