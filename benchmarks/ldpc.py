"""The LDPC decoder, and the link that is built on it."""

import tempfile
from pathlib import Path

import numpy as np
from charts import bars
from gnuradio import marc
from timing import calls_per_second, itpp, one_core, side_by_side

from gnuradio.marc.channel.randomness import Draws
from gnuradio.marc.coding.codes import parse_code
from gnuradio.marc.coding.ldpc.block import ITERATIONS
from gnuradio.marc.coding.ldpc.plain import plain_sum_product
from gnuradio.marc.engines.batch import BatchEngine
from gnuradio.marc.schemes.baseline import without_a_relay
from gnuradio.marc.study.curves import gather_curves

K, FRAMES = 1040, 48
BLOCK = parse_code("nr-ldpc").block(K)


@one_core()
def speed() -> None:
    """K = 1,040 at rate 1/2, on one core: noise, so that both decoders run all 32 iterations; then whole cycles"""
    checks = [check for row in range(BLOCK.graph.rows_for(BLOCK.sent)) for check in BLOCK.graph.checks(row)]
    edges = (f"{number} {bit}" for number, bits in enumerate(checks) for bit in bits)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "checks")
        path.write_text("\n".join([f"{len(checks)} {max(map(max, checks)) + 1}", *edges]))
        (peer,) = itpp("ldpc", path, ITERATIONS)
    llrs = 2 * np.random.default_rng(0).normal(size=(2 * K, FRAMES))
    print(f"IT++                    {peer:6.0f} frames a second")
    for name, clip in ("marc.decode", True), ("the same, unclipped", False):
        ours = FRAMES * calls_per_second(lambda clip=clip: marc.decode("nr-ldpc", llrs, clip=clip))
        print(f"{name:23} {ours:6.0f}   {ours / peer:.0f}x")

    def cycles(name: str, ebn0_db: float):
        scenario = marc.load_scenario(name)
        return lambda: BatchEngine().run(scenario, scenario.snr_db(ebn0_db), Draws(0, range(3040)))

    ldpc, default = (3040 * rate for rate in side_by_side(cycles("ldpc", 8.7), cycles("default", 11.8), windows=4))
    print(f"cycles a second near FER 1e-2: ldpc {ldpc:.0f}, default {default:.0f} ({ldpc / default:.2f})")


def _through_awgn(rng, block, frames: int, *ebn0_db: float):
    """Gives bits, and the LLRs of their codewords under the same noise at each level."""
    bits = rng.integers(0, 2, (block.tanner.info_bits, frames), np.uint8)
    signs, noise = np.float32(2) * block.encode(bits) - 1, rng.standard_normal((len(block.sent), frames), np.float32)
    means = (4 * block.rate * 10 ** (level / 10) for level in ebn0_db)
    return bits, *(mean * signs + (2 * mean) ** 0.5 * noise for mean in means)


def _failed(soft, bits) -> int:
    return int(((soft[: len(bits)] > 0) != bits).any(axis=0).sum())


def exactness() -> None:
    """frames that fail, of 2,000 on AWGN: the fast decoder, plain sum-product, and the fast one with 0.1 dB more"""
    for rate, ebn0_db in ("1/5", -0.1), ("1/3", 0.4), ("1/2", 1.1), ("2/3", 2.0), ("3/4", 2.5), ("8/9", 3.9):
        block, failed = parse_code("nr-ldpc", rate).block(K), np.zeros(3, int)
        for rng in map(np.random.default_rng, range(40)):
            bits, llrs, better = _through_awgn(rng, block, 50, ebn0_db, ebn0_db + 0.1)
            word = np.zeros((block.tanner.bits, bits.shape[1]))
            np.add.at(word, block.sent, llrs)
            word[K : block.tanner.first_parity] = -40
            fast, with_more = (marc.decode("nr-ldpc", own, code_rate=rate)[0] for own in (llrs, better))
            failed += [
                _failed(soft, bits) for soft in (fast, plain_sum_product(block.tanner, word, ITERATIONS), with_more)
            ]
        print(f"rate {rate}, Eb/N0 {ebn0_db} dB: {failed.tolist()}", flush=True)


def floor() -> None:
    """FER on AWGN as it falls below 1e-5, from 30 failures or a million frames"""
    for info_bits, rate, levels in (
        (K, "1/5", (0.5, 0.8)),
        (K, "1/2", (1.5, 1.8, 2.1, 2.4)),
        (K, "8/9", (4.4, 4.8, 5.2, 5.6)),
        (8448, "1/2", (0.85, 1.0)),
    ):
        block, rng, width = parse_code("nr-ldpc", rate).block(info_bits), np.random.default_rng(0), 200_000 // info_bits
        for ebn0_db in levels:
            failed = frames = 0
            while failed < 30 and frames < 10**6:
                bits, llrs = _through_awgn(rng, block, width // 16 * 16, ebn0_db)
                failed += _failed(marc.decode("nr-ldpc", llrs, code_rate=rate)[0], bits)
                frames += bits.shape[1]
            print(f"{info_bits} bits at {rate}, {ebn0_db} dB: {failed} of {frames}, {failed / frames:.1e}", flush=True)


def link() -> None:
    """`ldpc`: where its FER reaches 1e-2 to 1e-4, and its FER beside `default`'s as the relay moves"""
    points = marc.sweep("ldpc", ebn0=[7, 9, 11, 13, 15, 17, 19, 21], importance=True, errors=800)
    (curve,) = gather_curves(points, "fer", "ebn0_db")
    print("; ".join(f"{target:.0e}: {curve.crossing(target)}" for target in (1e-2, 1e-3, 1e-4)))
    print(f"slope {curve.diversity()}")
    rows = {}
    for position in 0.1, 0.3, 0.5, 0.7, 0.9:
        scenarios = (marc.load_scenario(name, relay_position=position) for name in ("ldpc", "default"))
        rates = [marc.sweep(scenario, ebn0=12, importance=True, errors=400)[0].rate("fer") for scenario in scenarios]
        print(f"relay at {position}, 12 dB:", *("{:.2e} ({:.2e} to {:.2e})".format(*own) for own in rates), flush=True)
        rows[f"relay_position: {position}"] = [rate.value for rate in rates]
    bars("relay-position", rows, {"Frames lost in ldpc": ".2%", "In default": ".2%"}, "relay_position: 0.5")


def relay_words() -> None:
    """FER of `ldpc` at Eb/N0 8.7 dB on the same 40,000 cycles, as what the relay sends changes"""

    def fer(name: str, **keys) -> list[float]:
        (point,) = marc.sweep(marc.load_scenario("ldpc").derive(**keys), ebn0=8.7, cycles=40_000)
        print(f"{name:42} {point.rate('fer').value:.4f}", flush=True)
        return [point.rate("fer").value]

    choices = {
        "With true gains in place of 8 pilots": {"pilots": 0},
        "As shipped": {},
        "interleaver: random": {"interleaver": "random"},
        "No demapper_feedback": {"demapper_feedback": False},
        **{f"relay: {relay}, which forwards its errors": {"relay": relay} for relay in ("df", "soft")},
        "No relay_redundancy": {"relay_redundancy": False},
        "algorithm: 1": {"algorithm": 1},
    }
    bars(
        "ldpc-gains", {name: fer(name, **keys) for name, keys in choices.items()}, {"Frames lost": ".2%"}, "As shipped"
    )


def fair_gain() -> None:
    """total Eb/N0 for FER 1e-2: `ldpc`, beside no relay at the same throughput"""
    with_relay = marc.load_scenario("ldpc")
    lower_rate = with_relay.derive(relay="none", code_rate="1/3")
    for scenario, levels in (with_relay, "7:1:10"), (without_a_relay(with_relay), "20:1:23"), (lower_rate, "20:1:24"):
        points = marc.sweep(scenario, ebn0=levels, importance=True, errors=8000, cycles=10**6)
        (curve,) = gather_curves(points, "fer", "ebn0_total_db")
        print(f"relay {scenario.relay}, {scenario.modulation} at {scenario.nominal_rate:.3f},", end=" ")
        print(f"{scenario.throughput():.3f} bit/symbol:", "{:.2f} ({:.2f} to {:.2f})".format(*curve.crossing(1e-2)))
