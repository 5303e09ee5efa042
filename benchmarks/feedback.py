"""The relay on demand: its goodput, what each of its parts gains, and its speed."""

from functools import partial

import numpy as np
from charts import bars
from gnuradio import marc
from timing import one_core, side_by_side

from gnuradio.marc.channel.randomness import Draws
from gnuradio.marc.engines.batch import BatchEngine
from gnuradio.marc.harq.schedulers import Quickest

MODES = {
    0: ("16qam 1/2", "16qam 3/4", "64qam 2/3"),
    5: ("64qam 2/3", "256qam 2/3", "256qam 8/9"),
    10: ("64qam 5/6", "256qam 3/4", "256qam 12/13"),
    20: ("256qam 5/6", "256qam 12/13"),
    30: ("256qam 5/6", "256qam 12/13"),
}


def _point(name: str, snr_db: float, cycles: int, **keys: object) -> marc.Point:
    return marc.sweep(marc.load_scenario(name).derive(**keys), snr=snr_db, cycles=cycles)[0]


def _in_words(point: marc.Point) -> str:
    value, low, _ = point.rate("goodput")
    return f"{value:.3f} +-{value - low:.3f}, FER {point.rate('fer').value:.4f}"


def _measured(name: str, snr_db: float, cycles: int, **keys: object) -> str:
    return _in_words(_point(name, snr_db, cycles, **keys))


def adaptive() -> None:
    """goodput of `adaptive` in 1,088 rounds, beside its best fixed modes and the same protocol with no relay"""
    for snr_db in np.arange(0, 30.1, 2.5):
        print(f"{snr_db:4} dB: {_measured('adaptive', snr_db, 1088)}", flush=True)
        for modulation, rate in map(str.split, MODES.get(snr_db, ())):
            fixed = {"link_adaptation": False, "modulation": modulation, "code_rate": rate}
            print(f"    {modulation} {rate}: {_measured('adaptive', snr_db, 1088, **fixed)}", flush=True)
        if snr_db in MODES:
            print(f"    no relay: {_measured('adaptive', snr_db, 1088, relay='none')}", flush=True)


def on_air() -> None:
    """goodput of `adaptive` on the simulated air in 4,096 rounds, beside the batch engine's with both kinds of fade"""
    scenario = marc.load_scenario("adaptive")
    for snr_db in 5, 10, 15, 20:
        (air,) = marc.sweep(scenario, snr=snr_db, cycles=4096, engine="radio")
        batch = (f"fades: {own} {_measured('adaptive', snr_db, 1088, fades=own)}" for own in ("round", "slot"))
        value, low, _ = air.rate("goodput")
        print(f"{snr_db:2} dB: on the air {value:.3f} +-{value - low:.3f}; {'; '.join(batch)}", flush=True)


@marc.register("xor-to-finish")
class XorToFinish(Quickest):
    """It XORs the frames that one slot should complete together, and else serves one at a time."""

    def choose(self, state: marc.RoundState) -> marc.Grant:
        sender, shares, _ = super().choose(state)
        needs = state.needs[sender, :, np.arange(len(sender))].T
        fits = (needs * (shares > 0)).sum(axis=0) <= 1
        first = np.arange(len(shares))[:, None] == np.where(shares > 0, needs, np.inf).argmin(axis=0)
        return marc.Grant(sender, np.where(fits, shares > 0, first), xor=fits)


def parts() -> None:
    """goodput of `ldpc` with feedback, 64-QAM and rate 2/3, at Es/N0 12 dB on the same 4,032 rounds"""
    choices = {
        "As shipped: a relay divides its slot": {},
        "It sends an XOR, if one slot should do": {"scheduler": "xor-to-finish"},
        "It serves one frame at a time": {"network_coding": False},
        "redundancy_versions: [0, 2, 3, 1]": {"redundancy_versions": [0, 2, 3, 1]},
        "combining: chase": {"combining": "chase"},
        "combining: none": {"combining": "none"},
        "feedback_loss: 0.1": {"feedback_loss": 0.1},
        "Two-way traffic, with XORs": {"traffic": "two-way"},
        "Two-way traffic, one frame at a time": {"traffic": "two-way", "network_coding": False},
    }
    rows = {}
    for name, keys in choices.items():
        point = _point("ldpc", 12, 4032, feedback=True, modulation="64qam", code_rate="2/3", **keys)
        print(f"{name:40} {_in_words(point)}", flush=True)
        rows[name] = [point.rate(measure).value for measure in ("goodput", "fer")]
    bars("feedback-gains", rows, {"Goodput, bit/symbol": ".2f", "Frames lost": ".1%"}, next(iter(rows)))
    print(f"ldpc's own mode at 11.6 dB: {_measured('ldpc', 11.6, 20_000, feedback=True)}")
    print(f"adaptive at 10 dB, 10% of feedback lost: {_measured('adaptive', 10, 1088, feedback_loss=0.1)}")


@one_core()
def speed() -> None:
    """rounds a second of `ldpc` at Es/N0 11.6 dB, without feedback and with it"""
    scenarios = (marc.load_scenario("ldpc", feedback=own) for own in (False, True))
    runs = (partial(BatchEngine().run, own, 11.6, Draws(0, range(1008))) for own in scenarios)
    fixed, on_demand = 1008 * np.array(side_by_side(*runs, windows=5))
    print(f"{fixed:.0f} and {on_demand:.0f}: {on_demand / fixed:.2f} times")
