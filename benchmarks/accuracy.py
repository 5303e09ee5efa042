"""The error-rate figures of docs/results.md that `marc reproduce` does not give precisely enough."""

from typing import NamedTuple

import numpy as np
from charts import bars
from gnuradio import marc

from gnuradio.marc.study.curves import gather_curves
from gnuradio.marc.theory.outage import outage

RELAYS = {
    "DF 1": {"relay": "df", "algorithm": 1},
    "DF 2": {"relay": "df", "algorithm": 2, "relay_error": "posterior"},
    "DMF": {"relay": "dmf", "algorithm": 2},
}
FAST, FOUR, ONE = {"fading": "fast"}, {"fading_blocks": 4}, {}


class Reading(NamedTuple):
    db: float
    margin: float  # of its 95% interval

    def __str__(self) -> str:
        return f"{self.db:.1f}+-{self.margin:.2f}"


def needed(name: str, target: float, guess: float, errors: int = 2000, **keys) -> Reading:
    """The Eb/N0 that reaches a BER, from two points 1 dB apart that are moved until they lie around it."""
    scenario = marc.load_scenario(name).derive(**keys)
    options = {"errors": errors, "cycles": 300_000, "importance": scenario.fading == "block"}
    for _ in range(5):
        points = marc.sweep(scenario, ebn0=[guess - 0.5, guess + 0.5], **options)
        low, high = np.log10([point.rate().value for point in points])
        step = ((low + high) / 2 - np.log10(target)) / (low - high)
        guess = round(guess + step, 2)
        if abs(step) < 0.6:
            break
    return Reading(guess, max(np.log10(point.rate().high / point.rate().value) for point in points) / (low - high))


def paper() -> None:
    """Eb/N0 that reaches the BER, with 1 / 4 iterations; then with pilots at F = 1, BER 1e-4 and 1 iteration"""
    for fading, target, guesses in [
        (FAST, 1e-3, [6.5, 2.1, 4.7, 0.1, 5.9, 3.9, 9.4]),
        (FOUR, 1e-3, [8.5, 5.2, 6.6, 3.6, 7.8, 6.0, 13.9]),
        (FOUR, 1e-4, [10.8, 7.0, 8.6, 6.4, 10.0, 8.3, 18.0]),
        (ONE, 1e-3, [13.7, 12.9, 12.6, 11.1, 12.7, 11.2, 26.3]),
        (ONE, 1e-4, [18.9, 18.2, 17.9, 16.4, 17.8, 16.3, 36.3]),
    ]:
        columns = [relay | {"iterations": n} for relay in RELAYS.values() for n in (1, 4)] + [{"relay": "none"}]
        errors = 8000 if fading is ONE else 1500
        print(
            fading,
            target,
            *(needed("paper", target, g, errors, **fading, **c) for g, c in zip(guesses, columns, strict=True)),
            flush=True,
        )
    overheads = [{"pilots": 16}, {"pilots": 5}, {"pilots": 1}, {"pilots": 5, "header_bits": 4}]
    for relay, guesses in ("DF 1", [19.3, 19.8, 22.0, 20.2]), ("DMF", [18.0, 18.7, 21.6, 19.3]):
        print(
            relay,
            *(
                needed("paper", 1e-4, g, 8000, iterations=1, **RELAYS[relay], **o)
                for g, o in zip(guesses, overheads, strict=True)
            ),
            flush=True,
        )


def receiver() -> None:
    """each technique added to those above it: F = 1 at BER 1e-4 (DF 2, DMF), then F = 4 at 1e-3 (DF 2, DMF)"""
    keys, guesses, rows = {"pilots": 5, "header_bits": 4, "llr_clip": 14}, [18.0, 18.0, 5.0, 7.0], {}
    cases = [(RELAYS[r] | fading, target) for fading, target in ((ONE, 1e-4), (FOUR, 1e-3)) for r in ("DF 2", "DMF")]

    def measure(name: str, keys: dict) -> list[float]:
        each = zip(cases, guesses, strict=True)
        found = [needed("paper", t, g, 4000 if t < 1e-3 else 1000, **keys, **case) for (case, t), g in each]
        print(name, *found, flush=True)
        return rows.setdefault(name, [reading.db for reading in found])

    for name, change in {
        "4 iterations, a 4-bit header, llr_clip: 14": {},
        "+ header_scale: log": {"header_scale": "log"},
        "+ learn_relay_error, and no header": {"header_bits": 0, "learn_relay_error": True},
        "+ refine_channel": {"refine_channel": True},
        "+ iterations: 8": {"iterations": 8},
        "+ interleaver: dealt": {"interleaver": "dealt"},
        "+ demapper_feedback": {"demapper_feedback": True},
        (shipped := "+ llr_clip: auto, which is default"): {"llr_clip": "auto"},
    }.items():
        guesses = measure(name, keys := keys | change)
    measure("With true gains and the exact Pe", {"iterations": 8, "interleaver": "dealt"})
    titles = (f"{relay}, {fades}" for fades in ("F = 1\nBER 1e-4", "F = 4\nBER 1e-3") for relay in ("DF", "DMF"))
    bars("receiver-gains", rows, dict.fromkeys(titles, ".1f"), shipped)
    for position in 0.1, 0.3, 0.5, 0.7, 0.9:
        scenario = marc.load_scenario(info_bits=197, crc_bits=0, relay_position=position)
        points = marc.sweep(scenario, ebn0=[25, 35], grid={"relay": ["df", "dmf"]}, importance=True)
        slopes = (curve.diversity() for curve in gather_curves(points, "ber", "ebn0_db"))
        lowest = max(point.rate().value for point in points[1::2])
        print(
            f"relay at {position}, DF and DMF: diversity",
            *(f"{s.value:.2f}+-{s.high - s.value:.2f}" for s in slopes),
            f"down to {lowest:.0e}",
        )
    for fading, ebn0 in (ONE, 12), (FOUR | {"llr_clip": 14}, 4):
        codes = {"code": ["1,15/13", "turbo-half:1,15/13"]}
        points = marc.sweep(
            marc.load_scenario(**fading), ebn0=ebn0, grid=codes, importance=True, errors=600, cycles=8000
        )
        print(
            f"default {fading} at {ebn0} dB, convolutional and turbo: FER",
            *("{:.1e} ({:.1e} to {:.1e})".format(*p.rate("fer")) for p in points),
        )


def radio_loss() -> None:
    """FER of the radio engine, and of the batch engine at the same Es/N0"""
    for ebn0, cycles in (9.3, 16_000), (11.8, 44_000), (16.8, 100_000):
        (batch,), (radio,) = (
            marc.sweep(ebn0=ebn0, importance=True, errors=3000),
            marc.sweep(ebn0=ebn0, cycles=cycles, engine="radio"),
        )
        value, low, high = radio.rate("fer")
        print(
            f"{ebn0} dB: batch {batch.rate('fer').value:.2e}, radio {value:.2e} "
            f"({low:.2e} to {high:.2e}), {radio.counts.failed_trials} failed bursts",
            flush=True,
        )


def _gap(name: str, snr: float, cycles: int, **keys) -> str:
    """How much less SNR outage needs for the error rate measured at `snr`, which is near 1e-2."""
    scenario, measure = marc.load_scenario(name, **keys), "per" if name == "galois" else "fer"
    rate = marc.sweep(scenario, snr=snr, cycles=cycles, importance=True)[0].rate(measure)
    snrs, gaps = snr - np.array([4.0, 2.5, 1.0]), []
    for tail in (True, False) if name == "galois" else (True,):
        found = (outage(scenario, s, 100_000, tail=tail) for s in snrs)
        outages = [o.any_source if measure == "per" else o.individual for o in found]
        gap, _, most = snr - np.polyval(np.polyfit(np.log(outages), snrs, 2), np.log(rate))
        gaps.append(str(Reading(gap, most - gap)))
    return f"{' / '.join(gaps)} ({rate.value:.0e})"


def outage_gaps() -> None:
    """dB from outage (for `galois`, with its tail / at the nominal rate), and the error rate there"""
    for keys in {}, {"code": "133,145,175", "field_bits": 1, "coefficients": (1, 1)}:
        print(
            "galois",
            keys,
            *(
                _gap("galois", snr, 40_000, relay_destination_gain_db=gain, **keys)
                for gain, snr in ((0, 8), (4.4, 6), (10, 3.7))
            ),
            flush=True,
        )
    for antennas, access, snr in (1, "noma", 11), (1, "soma1", 11), (4, "noma", -3.8), (4, "soma1", -3.1):
        keys = {"antennas": antennas, "access": access, "source_relay_gain_db": 20 * (antennas > 1)}
        variants = (
            {"network_code": "gf"},
            {"network_code": "bixor"},
            {"relay_code": "1,2/3"},
            {"relay_code": "1,2/3", "network_code": "bixor"},
        )
        print(keys, *(_gap("multirelay", snr, 8000, **keys, **variant) for variant in variants), flush=True)
    print("no relays", _gap("multirelay", 18, 8000, relays=0))
    for access, snrs in ("soma1", [8.1, 6.6, 5.5, 4.7]), ("noma", [5.3, 4.4, 3.9]):
        keys = {"access": access, "antennas": 2, "network_code": "bixor"}
        print(keys, *(_gap("multirelay", snr, 8000, relays=n, **keys) for n, snr in enumerate(snrs, 1)), flush=True)
