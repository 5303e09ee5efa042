"""IP over `adaptive`, with real ping and iperf3 in network namespaces. It takes about ten minutes.

Figures are in air time: what iperf3 and ping measure by the clock is divided by the speed at which the air ran.
"""

import statistics
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "apps"))
from ip_over_the_air import Network, intervals_of, isolate, longest_stall

STRONG, FADING = 30, 10  # Eb/N0 in dB
SECONDS = 30


class Stopwatch:
    """It compares the air's time with the clock's, from now on."""

    def __init__(self, network: Network) -> None:
        self._network, self._air, self._clock = network, network.change_air(), time.monotonic()

    @property
    def speed(self) -> float:
        return (self._network.change_air() - self._air) / (time.monotonic() - self._clock)


def rates(network: Network, title: str, *options: object, sources: int = 1, seconds: int = SECONDS) -> None:
    """Prints bits a sample, which at 1 MS/s are Mbit/s, over a whole run with its slow start."""
    time.sleep(3)
    watch, clients = Stopwatch(network), [network.iperf(f"source{n + 1}", seconds, *options) for n in range(sources)]
    time.sleep(seconds)
    speed, received = watch.speed, [sum(count for end, count in intervals_of(own) if end <= seconds) for own in clients]
    print(
        f"{title}: {', '.join(f'{8e-6 * own / seconds / speed:.2f}' for own in received)} (speed {speed:.2f})",
        flush=True,
    )


def ping(network: Network, title: str) -> None:
    time.sleep(3)
    watch, times = Stopwatch(network), network.ping("source1", 30)
    print(f"{title}: median {statistics.median(times) * watch.speed:.0f} ms, {len(times)} of 30", flush=True)


def stall(network: Network, control: str) -> None:
    network.change_air(blocked="none")
    time.sleep(3)
    client = network.iperf("source1", 16, "-C", control)
    time.sleep(8)
    network.change_air(blocked="source1")
    watch, after = Stopwatch(network), [own for own in intervals_of(client) if own[0] > 7]
    print(f"Stall at a cut, {control}: {longest_stall(after) * watch.speed:.1f} s", flush=True)


def main() -> None:
    isolate()
    with Network("--scenario", "adaptive") as network:
        network.start_air("--ebn0", STRONG)
        network.bring_up(["source1"], "relay")
        for way, blocked in ("direct", "none"), ("through the relay", "source1"):
            network.change_air(blocked=blocked)
            ping(network, f"Ping, {way}")
            for control in "cubic", "bbr":
                rates(network, f"TCP up, {way}, {control}", "-C", control, seconds=20)
                rates(network, f"TCP down, {way}, {control}", "-C", control, "-R", seconds=20)
        for control in ("cubic", "bbr") * 2:
            stall(network, control)
        network.change_air(blocked="none", ebn0=FADING)
        for options in ("-u", "-b", "2M"), ("-C", "cubic"), ("-C", "bbr"):
            rates(network, f"At {FADING} dB, {' '.join(options)}", *options, seconds=2 * SECONDS)
        network.change_air(ebn0=STRONG)
        network.start_node("source2")
        network.connect("source2")
        network.wait_for_a_ping("source2")
        for control in "cubic", "bbr":
            rates(network, f"Two sources, {control}", "-C", control, sources=2)


if __name__ == "__main__":
    main()
