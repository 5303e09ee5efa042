"""The receiver on recordings that other code has spoilt, up to where it gives out."""

import itertools

import numpy as np
import spoiling as s
from charts import bars

SEEDS = range(5)
ON_THE_AIR = {
    "tone at 37 kHz, dB": ([0, 10, 20, 30, 40, 50], lambda x, rng, db: s.tones(x, rng, db, 37e3)),
    "tones of 0 dB, how many": ([2, 4, 6, 8, 12], lambda x, rng, n: s.tones(x, rng, 0, *rng.uniform(-14e4, 14e4, n))),
    "echo 6 symbols late, dB": ([-6, -4, -3, -2, -1], lambda x, rng, db: s.echo(x, rng, db, 6)),
    "echo of -6 dB, symbols late": ([3, 8, 12, 20, 30], lambda x, rng, late: s.echo(x, rng, -6, late)),
    "pulse of 20 dB, us": ([450, 700, 1000, 2000, 5000], lambda x, rng, us: s.pulses(x, rng, 20, us)),
    "pulse of 450 us, dB": ([0, 40, 60, 80], lambda x, rng, db: s.pulses(x, rng, db, 450)),
    "swing of 20 dB, Hz": ([100, 500, 1000, 2000, 4000], lambda x, rng, hertz: s.swing(x, rng, 20, hertz)),
    "Rayleigh fading, Doppler in Hz": ([50, 100, 200, 500, 1000], s.doppler),
}
IN_THE_RECEIVER = {
    "slip every 40 ms, samples": ([7, 10, 12, 20, 100], s.slips),
    "slip of 7, every ms": ([20, 10, 5, 2], lambda x, rng, ms: s.slips(x, rng, 7, 1000 * ms)),
    "stock AGC, rate": ([1e-4, 1e-2, 0.1, 0.5, 1], lambda x, rng, rate: s.agc(x, rng, 1, rate)),
}


def _limits(p: s.Profile, changed: dict) -> None:
    on_the_air = ON_THE_AIR | changed

    def delivered(name: str, value: float, seed: int) -> int:
        rng = np.random.default_rng(seed)
        if name in on_the_air:
            samples = p.with_noise(on_the_air[name][1](p.bursts(), rng, value), rng)
        else:
            samples = IN_THE_RECEIVER[name][1](p.with_noise(p.bursts(), rng), rng, value)
        return len(set(p.hear(samples).frames))

    for name, (values, _) in (on_the_air | IN_THE_RECEIVER).items():
        fewest = (f"{value:g}: {min(delivered(name, value, seed) for seed in SEEDS)}" for value in values)
        print(f"{name:32} {';  '.join(fewest)}", flush=True)


def _neighbours(nearest_khz: int, nearer_khz: list[int], farthest: float) -> dict:
    return {
        f"neighbour from {nearest_khz} kHz, dB": (
            [45, 55, 65, 75],
            lambda x, rng, db: s.neighbour(x, rng, db, nearest_khz * 1e3, farthest),
        ),
        "neighbour of 45 dB, from kHz": (nearer_khz, lambda x, rng, k: s.neighbour(x, rng, 45, k * 1e3, farthest)),
    }


def limits() -> None:
    """frames delivered of 232 at Eb/N0 20 dB with no fading, the fewest in five runs"""
    _limits(s.SINGLE_CARRIER, _neighbours(175, [170, 165, 160, 150], 400e3))


def wideband_limits() -> None:
    """the same for `wideband`, of 928 frames"""
    _limits(s.WIDEBAND, _neighbours(375, [370, 365, 360, 350], 490e3))


def damage() -> None:
    """frames delivered, with one burst in each cycle damaged at random, and with that burst deleted"""
    rows = {}
    for p, ebn0_db in itertools.product([s.SINGLE_CARRIER, s.WIDEBAND], [4, 6, 9, 20]):
        counts = np.zeros(2, int)
        for rng in map(np.random.default_rng, range(20)):
            noise = p.with_noise(0 * p.bursts(), rng, ebn0_db + 3)
            counts += [len(set(p.hear(samples + noise).frames)) for samples in p.damaged_and_deleted(rng)]
        print(f"{p.name} at {ebn0_db:2} dB, of {20 * p.frames}: damaged {counts[0]}, deleted {counts[1]}", flush=True)
        rows[f"{p.name}, Eb/N0 {ebn0_db} dB"] = counts / (20 * p.frames)
    bars("damage", rows, {"Frames that arrive if\nthe burst is damaged": ".1%", "If it is deleted": ".1%"})
