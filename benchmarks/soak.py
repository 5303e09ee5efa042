"""Ten minutes of `adaptive` in processes, with nodes killed and started again, and a tenth of all reports lost.

Each source and the destination send numbered datagrams, with no key, so that the link alone has to keep them right.
"""

import contextlib
import hashlib
import itertools
import json
import socket
import subprocess
import sys
import time

import psutil

MARC = sys.executable, "-m", "gnuradio.marc"
NETWORK = "--scenario", "adaptive"
SECONDS, SECONDS_OF_KILLS, SECONDS_BETWEEN_KILLS = 600, 360, 30  # of air
SIZE, DATAGRAMS_A_SECOND = 1000, 20  # in each of four flows
FIRST_PORT = 53_100


def datagram(flow: int, number: int) -> bytes:
    return (head := bytes([flow]) + number.to_bytes(4, "big")) + hashlib.shake_128(head).digest(SIZE - len(head))


def main() -> None:
    from gnuradio.marc.radio.emulator.remote import RemoteAir

    ins, outs = ([first + flow for flow in range(4)] for first in (FIRST_PORT, FIRST_PORT + 10))
    options = {
        "destination": ["--udp", outs[0], "--udp-in", ins[2]],
        "relay": [],
        **{f"source{n + 1}": ["--udp", ins[n], "--udp-out", outs[2 + n]] for n in range(2)},
    }
    with contextlib.ExitStack() as stack:

        def start(*command: object) -> "subprocess.Popen[bytes]":
            own = subprocess.Popen(
                [*MARC, *map(str, command), *NETWORK], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
            )
            stack.enter_context(own)
            stack.callback(own.kill)
            return own

        def start_node(role: str) -> "subprocess.Popen[bytes]":
            return start("node", role, "--air", port, "--set", "feedback_loss=0.1", *options[role])

        port = json.loads(start("air", "--port", 0, "--json", "--ebn0", 15).stdout.readline())["port"]
        air, nodes = RemoteAir(str(port)), {role: start_node(role) for role in options}
        sockets = [stack.enter_context(socket.socket(type=socket.SOCK_DGRAM)) for _ in outs]
        for own, number in zip(sockets, outs, strict=True):
            own.bind(("127.0.0.1", number))
            own.setblocking(False)
        victims, latest, sent, kills, looks = itertools.cycle(["relay", "destination", "source1"]), [-1] * 4, 0, 0, 0
        arrived = altered = twice = 0
        while (now := air.change()) < SECONDS:
            while sent < now * DATAGRAMS_A_SECOND:
                for flow, own in enumerate(sockets):
                    own.sendto(datagram(flow, sent), ("127.0.0.1", ins[flow]))
                sent += 1
            for flow, own in enumerate(sockets):
                with contextlib.suppress(BlockingIOError):
                    while data := own.recv(2 * SIZE):
                        number = int.from_bytes(data[1:5], "big")
                        altered, twice = altered + (data != datagram(flow, number)), twice + (number <= latest[flow])
                        arrived, latest[flow] = arrived + 1, number
            if (kills + 1) * SECONDS_BETWEEN_KILLS < min(now, SECONDS_OF_KILLS):
                nodes[role := next(victims)].kill()
                nodes[role].wait()
                nodes[role], kills = start_node(role), kills + 1
            if now > 60 * (looks + 1) - 1:
                looks += 1
                sizes = (f"{role} {psutil.Process(own.pid).memory_info().rss / 1e6:.0f}" for role, own in nodes.items())
                print(f"Minute {looks}: {arrived} of {4 * sent} arrived; MB: {', '.join(sizes)}", flush=True)
            time.sleep(0.02)
        print(f"{kills} kills; {altered} datagrams altered, and {twice} twice or out of order")
        sys.exit(bool(altered or twice or any(own.poll() is not None for own in nodes.values())))


if __name__ == "__main__":
    main()
