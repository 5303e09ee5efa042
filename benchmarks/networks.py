"""Networks of other shapes: how near they come to outage, and what their size costs."""

import tracemalloc
from functools import partial

import numpy as np
from gnuradio import marc
from scipy.optimize import brentq
from timing import one_core, side_by_side

from gnuradio.marc.channel.randomness import Draws
from gnuradio.marc.schemes.drawing import carrier, random_channel, random_payloads
from gnuradio.marc.study.curves import gather_curves
from gnuradio.marc.theory.outage import outages

NETWORKS = [
    ("three-node", {}),
    ("two-way", {}),
    ("two-way", {"simultaneous": True}),
    ("ldpc", {"sources": 4, "relays": 2, "iterations": 20}),
    ("four-sources", {}),
    ("multirelay", {"code": "nr-ldpc", "info_bits": 1024, "iterations": 30}),
]


def _outage_db(scenario: marc.Scenario, target: float) -> float:
    def excess(snr_db: float) -> float:
        return np.log(outages(scenario, snr_db, 100_000, cut_set=False)[0].individual / target + 1e-9)

    return brentq(excess, -5, 25, xtol=0.01)


def gaps() -> None:
    """the Es/N0 of FER 1e-2 beside that of outage with Gaussian inputs"""
    for name, keys in NETWORKS:
        scenario = marc.load_scenario(name, **keys)
        limit = _outage_db(scenario, 1e-2)
        points = marc.sweep(scenario, snr=[limit + 1, limit + 2.5], importance=True, errors=1500, cycles=10**6)
        (curve,) = gather_curves(points, "fer", "snr_db")
        print(f"{name:13} {keys!s:55} outage {limit:5.2f} dB, FER {curve.crossing(1e-2)}", flush=True)


def slopes() -> None:
    """the slope of `ldpc`'s FER over 6 dB, from 6 dB above where outage is 1e-2"""
    for sources, relays in (1, 1), (1, 2), (4, 1), (4, 2), (3, 3):
        scenario = marc.load_scenario("ldpc", sources=sources, relays=relays, iterations=20)
        snrs = _outage_db(scenario, 1e-2) + np.array([6, 12])
        points = marc.sweep(scenario, snr=snrs, importance=True, errors=150, cycles=50_000)
        rates = [point.rate("fer") for point in points]
        slope = np.log10(rates[0].value / rates[1].value) / 0.6
        print(
            f"{sources} sources, {relays} relays: {slope:.2f}", *(f"{own.low:.1e} to {own.high:.1e}" for own in rates)
        )


def _destination(name: str, sources: int, frames: int, snr_db: float) -> partial:
    """Gives the call of a destination on what it hears of that many cycles."""
    scheme, draws, heard = marc.load_scenario(name, sources=sources).build(), Draws(0, range(frames)), []
    carry = carrier(scheme, {link: random_channel(scheme, n, draws) for n, link in enumerate(scheme.links)}, snr_db)

    def kept(link: marc.Link, sent: list[marc.Transmission]) -> marc.Reception:
        reception = carry(link, sent)
        heard.extend([reception] * (link.receiver == scheme.network.destination))
        return reception

    scheme.run_cycles(random_payloads(scheme, draws), kept)
    return partial(scheme.destination, heard)


@one_core()
def growth() -> None:
    """the destination's time and peak memory for each frame, with 2 and with 8 sources"""
    for name, snr_db in ("ldpc", 8), ("ldpc", 14), ("default", 14):
        calls = [_destination(name, sources, 240, snr_db) for sources in (2, 8)]
        for sources, call, rate in zip((2, 8), calls, side_by_side(*calls, windows=5), strict=True):
            tracemalloc.start()
            call()
            peak, frames = tracemalloc.get_traced_memory()[1], 240 * sources
            tracemalloc.stop()
            print(
                f"{name:8} {snr_db} dB, {sources} sources: {1e3 / rate / frames:.3f} ms, {peak / frames / 1e3:.0f} kB"
            )
