#!/usr/bin/env python3
"""Carries IP through the relay on the simulated air, cuts the direct link half-way, and shows that TCP lives.

It needs Linux with `ip`, `nsenter`, `ping` and `iperf3`, and no radio. All runs in network namespaces of its own, so
this computer's network is not touched. Start it with the Python in which gr-marc is installed.
"""

import argparse
import contextlib
import itertools
import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

MARC = sys.executable, "-m", "gnuradio.marc"
ISOLATED = "unshare", "--map-root-user", "--net"
HOSTS = {"destination": 100, **{f"source{n}": n for n in range(1, 9)}}  # the last part of each one's addresses
_TOOLS = {
    "ip": "iproute2",
    "unshare": "util-linux",
    "nsenter": "util-linux",
    "ping": "iputils-ping",
    "iperf3": "iperf3",
}
_INSIDE = "MARC_OWN_NAMESPACE"  # this variable marks the process that has been started again in one
_PATIENCE = 120  # seconds; the first start compiles kernels


def address_of(role: str, version: int = 4) -> str:
    return f"10.77.0.{HOSTS[role]}" if version == 4 else f"fd77::{HOSTS[role]}"


def isolate() -> None:
    """Starts this program again in a network namespace that has only loopback, unless it is in its own already."""
    os.environ["PATH"] += f"{os.pathsep}/usr/sbin{os.pathsep}/sbin"
    if lacking := sorted({package for tool, package in _TOOLS.items() if not shutil.which(tool)}):
        give_up(f"this needs Linux, with the packages {', '.join(lacking)}")
    if os.environ.get(_INSIDE) != str(os.getpid()):
        if (trial := subprocess.run([*ISOLATED, "true"], capture_output=True, text=True, check=False)).returncode:
            give_up(f"this user may not make a network namespace ({trial.stderr.strip()}); try it with sudo")
        os.execvpe(ISOLATED[0], [*ISOLATED, sys.executable, *sys.argv], os.environ | {_INSIDE: str(os.getpid())})
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)


def give_up(cause: str) -> NoReturn:
    sys.exit(f"{Path(sys.argv[0]).name}: {cause}")


class Network(contextlib.ExitStack):
    """It runs nodes with these `options`. Each end is a host: its interface is moved to a namespace of its own."""

    def __init__(self, *options: object) -> None:
        super().__init__()
        self.folder, self._options = Path(self.enter_context(tempfile.TemporaryDirectory())), options
        self.nodes: dict[str, subprocess.Popen[str]] = {}
        self._hosts: dict[str, int] = {}  # the process that holds each one's namespace
        self._port, self._ports = 0, itertools.count(5201)  # of the air, and of iperf3
        subprocess.run([*MARC, "key", self.folder / "key"], check=True, stdout=subprocess.DEVNULL)

    def start(self, *command: object, **options: Any) -> "subprocess.Popen[str]":
        """Starts a program, which ends with the network."""
        environment = os.environ | {"XDG_STATE_HOME": str(self.folder)}
        process = subprocess.Popen(list(map(str, command)), text=True, env=environment, **options)
        self.enter_context(process)
        self.callback(process.kill)
        return process

    def start_air(self, *options: object) -> None:
        air = self.start(*MARC, "air", "--port", 0, "--json", *self._options, *options, **self._output("air"))
        self._wait_for(lambda: self.output_of("air").count("}"), air, "air")
        self._port = json.loads(re.findall(r"\{.*\}", self.output_of("air"))[0])["port"]

    def change_air(self, **changes: object) -> float:
        """Does what `marc air --change` does, and gives the air's time in seconds."""
        from gnuradio.marc.radio.emulator.remote import RemoteAir

        return RemoteAir(str(self._port)).change(**changes)

    def start_node(self, role: str, *options: object) -> None:
        """Starts a node, on the simulated air if there is one."""
        own = ["--tun", role, "--key", self.folder / "key"] * (role in HOSTS) + ["--air", self._port] * bool(self._port)
        self.nodes[role] = self.start(*MARC, "node", role, *own, *self._options, *options, **self._output(role))

    def connect(self, role: str) -> None:
        """Waits for a node's interface, and moves it to that node's host."""
        if role not in self._hosts:
            holder = self.start("unshare", "--net", "sh", "-c", "echo; exec sleep infinity", stdout=subprocess.PIPE)
            assert holder.stdout is not None and holder.stdout.readline()
            self._hosts[role] = holder.pid
        move = ["ip", "link", "set", role, "netns", str(self._hosts[role])]
        self._wait_for(
            lambda: not subprocess.run(move, capture_output=True, check=False).returncode, self.nodes[role], role
        )
        steps = [f"address add {address_of(role)}/24 dev {role}", f"address add {address_of(role, 6)}/64 dev {role}"]
        self.run(role, "ip", "-batch", "-", input="\n".join(["link set lo up", f"link set {role} up", *steps]))

    def bring_up(self, sources: Sequence[str], *others: str) -> None:
        """Starts the nodes, and waits until each source reaches the destination."""
        for role in "destination", *others, *sources:
            self.start_node(role)
        for role in "destination", *sources:
            self.connect(role)
        for role in sources:
            self.wait_for_a_ping(role)

    def wait_for_a_ping(self, role: str) -> None:
        self._wait_for(lambda: self.ping(role, 1), self.nodes[role], role)

    def at(self, role: str, *command: object) -> list[str]:
        """Gives the command that runs a program on a node's host."""
        return ["nsenter", "--target", str(self._hosts[role]), "--net", *map(str, command)]

    def run(self, role: str, *command: object, **options: Any) -> str:
        return str(
            subprocess.run(self.at(role, *command), capture_output=True, text=True, check=False, **options).stdout
        )

    def ping(self, role: str, count: int, version: int = 4) -> list[float]:
        """Gives the milliseconds of each round trip from a source to the destination."""
        said = self.run(role, "ping", "-n", "-c", count, "-i", 0.37, "-W", 5, address_of("destination", version))
        return [float(own) for own in re.findall(r"time=([\d.]+)", said)]

    def iperf(self, role: str, seconds: float, *options: object) -> "subprocess.Popen[str]":
        """Starts iperf3 from a source. `intervals_of` waits for its end."""
        port, pipe = next(self._ports), {"stdout": subprocess.PIPE}
        self.start(*self.at("destination", "iperf3", "-s", "-1", "-J", "-i", 0.1, "-p", port), **pipe)
        while str(port) not in self.run("destination", "ss", "-ltn"):
            time.sleep(0.05)
        own = "-c", address_of("destination"), "-p", port, "-t", round(seconds), "-i", 0.1, "-J", "--get-server-output"
        return self.start(*self.at(role, "iperf3", *own, *options), **pipe)

    def output_of(self, name: str) -> str:
        return (self.folder / f"{name}.txt").read_text()

    def _output(self, name: str) -> dict[str, Any]:
        return {"stdout": self.enter_context((self.folder / f"{name}.txt").open("a")), "stderr": subprocess.STDOUT}

    def _wait_for(self, has_happened: Any, process: "subprocess.Popen[str]", name: str) -> None:
        deadline = time.monotonic() + _PATIENCE
        while not has_happened():
            if process.poll() is not None or time.monotonic() > deadline:
                give_up(f"{name} has not come up; it said:\n{self.output_of(name)}")
            time.sleep(0.1)


def intervals_of(client: "subprocess.Popen[str]") -> list[tuple[float, int]]:
    """Waits for iperf3, and gives the end of each tenth of a second with the bytes that its receiver took in it."""
    result = json.loads(client.communicate()[0])
    if "error" in result:
        give_up(f"iperf3: {result['error']}")
    receiver = result if "-R" in client.args else result["server_output_json"]  # type: ignore[operator]
    return [(own["sum"]["end"], own["sum"]["bytes"]) for own in receiver["intervals"]]


def longest_stall(intervals: Sequence[tuple[float, int]]) -> float:
    """Gives the longest time in which nothing arrived, once something had."""
    times = [end for end, count in intervals if count] + [intervals[-1][0]]
    return max(later - earlier for earlier, later in itertools.pairwise(times))


def show_pings(network: Network, way: str) -> None:
    for version in 4, 6:
        if not (times := network.ping("source1", 8, version)):
            give_up(f"no IPv{version} ping came back {way}")
        print(
            f"IPv{version} ping {way}: {len(times)} of 8 came back, with a median of {statistics.median(times):.0f} ms"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=20, choices=range(8, 3601), metavar="S", help="of TCP, from 8")
    parser.add_argument("--ebn0", default="20", metavar="DB", help="Eb/N0 of the direct link")
    arguments = parser.parse_args()
    isolate()
    with Network("--scenario", "adaptive") as network:
        print("Starting the air, the destination, the relay and source 1...", flush=True)
        network.start_air("--ebn0", arguments.ebn0)
        network.bring_up(["source1"], "relay")
        show_pings(network, "with the direct link")
        began, began_on_air, client = (
            time.monotonic(),
            network.change_air(),
            network.iperf("source1", arguments.seconds),
        )
        time.sleep(half := arguments.seconds / 2)
        speed = (network.change_air(blocked="source1") - began_on_air) / (time.monotonic() - began)
        print(f"TCP has run for {half:g} s, and the direct link is now cut.", flush=True)
        intervals = intervals_of(client)
        for second in range(arguments.seconds):
            rate = sum(count for end, count in intervals if second < end - 0.01 <= second + 1) * 8e-6
            print(f"{second + 1:4} s {rate:5.2f} Mbit/s {'#' * round(16 * rate)}")
        if not any(count for end, count in intervals if end > arguments.seconds - 2):
            give_up("the connection has died")
        print(f"The connection lives. Its longest stall was {longest_stall(intervals):.1f} s.")
        show_pings(network, "through the relay")
        if speed < 0.95:
            print(f"This computer ran the air at {speed:.2f} times real time, which slows all these figures alike.")


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt):
        main()
