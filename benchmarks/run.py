"""Prints each figure beside its peer from the same run."""

import platform
import sys
from importlib.metadata import version
from pathlib import Path

import accuracy
import commands
import drivers
import feedback
import files
import flaws
import ldpc
import networks
import on_air
import radio
import shared_slots
import speed
import stock_blocks
import trust
from gnuradio import gr

USUAL = {
    "decoders": speed.decoders,
    "decode": speed.decode,
    "cycles": speed.cycles,
    "ldpc": ldpc.speed,
    "feedback-speed": feedback.speed,
    "growth": networks.growth,
    "radio": radio.throughput,
    "wideband": radio.wideband,
    "adaptive-pace": radio.adaptive_pace,
    "longest-call": radio.longest_call,
    "startup": commands.startup,
    "studies": commands.studies,
}
LONG = {
    "scaling": commands.scaling,
    "processes": commands.processes,
    "drivers": drivers.delays,
    "flaws": flaws.limits,
    "wideband-flaws": flaws.wideband_limits,
    "damage": flaws.damage,
    "files": files.air_time,
    "noise": radio.noise,
    "soak": radio.soak,
    "radio-loss": accuracy.radio_loss,
    "wideband-link": on_air.wideband,
    "shared-slots": shared_slots.losses,
    "shared-urban": shared_slots.urban,
    "shared-offsets": shared_slots.offsets,
    "schemes-on-air": on_air.other_schemes,
    "stock-fading": stock_blocks.fading,
    "paper": accuracy.paper,
    "receiver": accuracy.receiver,
    "ldpc-exactness": ldpc.exactness,
    "ldpc-floor": ldpc.floor,
    "ldpc-link": ldpc.link,
    "relay-words": ldpc.relay_words,
    "adaptive": feedback.adaptive,
    "feedback": feedback.parts,
    "adaptive-on-air": feedback.on_air,
    "networks": networks.gaps,
    "slopes": networks.slopes,
    "outage": accuracy.outage_gaps,
    "coverage": trust.coverage,
    "closed-forms": trust.closed_forms,
    "log-coverage": trust.logs,
    "fair": ldpc.fair_gain,
    "random-air": on_air.random_scenarios,
    "floors": trust.floors,
    "headers": trust.headers,
}


def main(names: list[str]) -> None:
    known = USUAL | LONG
    if set(names) - set(known):
        sys.exit(f"allowed: {', '.join(known)}")
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    processor = next((line.partition(": ")[2] for line in lines if "model name" in line), platform.machine())
    print(f"{processor}; Python {platform.python_version()}, Numba {version('numba')}, GNU Radio {gr.version()}")
    for name in names or USUAL:
        print(f"\n{name}: {known[name].__doc__}", flush=True)
        known[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
