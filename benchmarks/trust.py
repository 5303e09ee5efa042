"""Whether the numbers can be trusted: the coverage of intervals, error floors, and what the LLR clip changes."""

import itertools
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial, reduce
from operator import add

import numpy as np
from gnuradio import marc

from gnuradio.marc.channel.fitting import milder
from gnuradio.marc.channel.importance import Proposal
from gnuradio.marc.channel.randomness import Draws
from gnuradio.marc.config.resources import shipped_names
from gnuradio.marc.engines.batch import BatchEngine
from gnuradio.marc.schemes.outcome import Outcome
from gnuradio.marc.study.adaptation import adapt
from gnuradio.marc.study.counts import ErrorCounts
from gnuradio.marc.study.point import Point, Task
from gnuradio.marc.study.workers.base import Workers

DMF = {"relay": "dmf", "algorithm": 2}
SEEDS = 200
LONGER = 30  # how many times the cycles of an ordinary run the truth rests on


def _ordinary_run(scenario: marc.Scenario, ebn0: float, seed: int) -> Point:
    return marc.sweep(scenario, ebn0=ebn0, errors=100, cycles=10**8, importance=True, seed=seed, jobs=1)[0]


def _piece_of_truth(task: Task, proposal: Proposal, cycles: range) -> ErrorCounts:
    wrong_bits, census = BatchEngine().sample(task.scenario, task.snr_db, Draws("truth", cycles), proposal)
    return ErrorCounts.of(Outcome(wrong_bits, weights=proposal.weights(census)))


def _truth(pool: ProcessPoolExecutor, task: Task, cycles: int) -> Point:
    """From a proposal that no ordinary run has: as it is, and with every fade milder again, half and half."""
    fitted = adapt(replace(task, seed=SEEDS), BatchEngine(), Workers())
    halvings = np.concatenate([fitted.halvings, milder(fitted.halvings)])
    proposal = Proposal(fitted.path_of_fade, np.tile(fitted.shares / 2, 2), halvings)
    pieces = (range(first, first + 10_000) for first in range(0, cycles, 10_000))
    return Point(task, reduce(add, pool.map(partial(_piece_of_truth, task, proposal), pieces)))


def coverage() -> None:
    """`paper` with DMF and --importance, to 100 errors: how often, of 200 seeds, the 95% interval holds the truth"""
    with ProcessPoolExecutor() as pool:
        for blocks, iterations, ebn0 in (4, 4, 14), (1, 1, 33), (2, 1, 23.5), (4, 1, 17.2):
            scenario = marc.load_scenario("paper", fading_blocks=blocks, iterations=iterations, **DMF)
            points = list(pool.map(partial(_ordinary_run, scenario, ebn0), range(SEEDS)))
            cycles = int(np.mean([point.tally.cycles for point in points]))
            truth = _truth(pool, points[0].task, max(LONGER * cycles, 500_000))
            print(f"F = {blocks}, {iterations} iterations, {ebn0} dB, {cycles} cycles a run:", end="")
            for measure in "ber", "fer":
                (value, low, high), rates = truth.rate(measure), [point.rate(measure) for point in points]
                under, over = sum(rate.high < value for rate in rates), sum(rate.low > value for rate in rates)
                share = f"{1 - (under + over) / SEEDS:.1%} ({under} low, {over} high)"
                print(f"  {measure} {value:.2e} ({low:.2e} to {high:.2e}) {share}", end="")
            print(flush=True)


def floors() -> None:
    """frame errors in a million cycles of each shipped scenario, on AWGN at 40 dB"""
    for name in sorted(shipped_names("scenarios"), reverse=True):
        (point,) = marc.sweep(marc.load_scenario(name, fading="awgn"), ebn0=40, cycles=10**6)
        print(f"{name:11} {point.errors:.0f} in {point.tally.cycles}", flush=True)


def headers() -> None:
    """BER of `paper` with DMF, F = 4, 8 pilots and one iteration at 12 dB, by header and clip"""
    for header_bits, llr_clip in itertools.product((3, 6), ("auto", 14)):
        keys = {"fading_blocks": 4, "pilots": 8, "iterations": 1, "header_bits": header_bits, "llr_clip": llr_clip}
        (point,) = marc.sweep(marc.load_scenario("paper", **DMF, **keys), ebn0=12, importance=True, errors=1000)
        print(
            f"{header_bits} bits, llr_clip {llr_clip:4}", "{:.2e} ({:.2e} to {:.2e})".format(*point.rate()), flush=True
        )
