"""What the simulation makes of the very links that a log measured.

Each burst becomes a steady channel at its measured Es/N0, with the true gain known. Whatever the real radios add to
that shows as the distance between a measured curve and its prediction.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Array, Flags, Reals, Samples
from ...channel.noise import complex_noise
from ...channel.signals import Reception
from ...errors import InputError
from ...schemes.batches import frames_at_once
from ...schemes.scheme import run_relay, run_sink
from ..formats.air_format import AirFormat
from ..mac.source import load_of
from ..mac.transmitter import Load
from ..receiving.burst import Burst, report_of
from ..receiving.cycles import Cycle
from ..receiving.receptions import in_lanes, receptions_of
from ..waveforms.header import BurstHeader
from .row import Row

_NO_HEADER = BurstHeader(0, 0, 0, 0, 0, 0, 0)
_MOST_FRAMES = 12_000  # of each source
_UNLOGGED_SNR_DB = 40.0  # of a link into the relay, if the relay kept no log
Name = tuple[int | None, ...]


class Prediction(NamedTuple):
    rows: list[Row]  # with the simulation's counts in the place of the measured ones
    has_links_into_relay: bool


def predicted(
    logs: Sequence[Sequence[Row]], at_relays: Sequence[tuple[int, Sequence[Row]]], phy: AirFormat, sink: int
) -> Prediction:
    """Simulates the links in a sink's `logs`, and in any logs `at_relays`, each with its node's number.

    Long logs are sampled evenly.
    """
    if sink not in phy.network.sinks:
        raise InputError("it is not the log of a node at which frames end")
    sources = phy.scheme.sources
    cycles = sorted((cycle for rows in logs for cycle in _by_cycle(rows, sources)), key=repr)  # in any order of files
    repeats = min(max(_MOST_FRAMES // len(cycles), 1), 4 * phy.frames)
    chosen = [cycle for cycle in cycles[:: math.ceil(len(cycles) / _MOST_FRAMES)] for _ in range(repeats)]
    into_relays = {
        (relay, *name): row.snr_db
        for relay, rows in at_relays
        for cycle in _by_cycle(rows, sources)
        for row in cycle
        for name in _names(row, cycle)
        if row.snr_db is not None
    }
    rng, step, counted = np.random.default_rng(0), frames_at_once(phy.settings), []
    for first in range(0, len(chosen), step):
        batch = chosen[first : first + step]
        with_relay, direct = _wrong_bits(batch, into_relays, phy, sink, rng).tolist()
        counted += [
            _with_counts(cycle[source], with_relay[place][n], direct[place][n], phy.settings.payload_bits)
            for n, cycle in enumerate(batch)
            for place, source in enumerate(phy.network.sources_for(sink))
            if cycle[source].frames
        ]
    bursts = {name[1:] for name in into_relays}
    return Prediction(counted, any((row.run, row.cycle) in bursts for cycle in chosen for row in cycle))


def _names(row: Row, cycle: list[Row]) -> list[Name]:
    """Lists a burst's keys across logs, the surest first. Source 2's cycles start again with each run of source 1."""
    return [(row.run, row.cycle, cycle[0].run), (row.run, row.cycle)]


def _by_cycle(rows: Sequence[Row], sources: int) -> list[list[Row]]:
    """Lists each cycle's rows by source. Runs that were simulated with one seed may have the same cycles."""
    cycles: dict[tuple[object, int], list[Row]] = {}
    seen: Counter[tuple[object, int]] = Counter()
    for row in rows:
        when = round(row.time, 3), row.cycle
        silent = [Row(row.time, row.cycle, source + 1) for source in range(sources)]
        if row.source > sources:
            raise InputError(f"it has rows of source {row.source}, which its scenario lacks")
        cycles.setdefault((when, seen[when, row.source]), silent)[row.source - 1] = row
        seen[when, row.source] += 1
    return list(cycles.values())


def _wrong_bits(
    cycles: list[list[Row]], into_relays: Mapping[Name, float], phy: AirFormat, sink: int, rng: np.random.Generator
) -> Array:
    """Simulates one frame of each cycle, and counts wrong bits as (with and without the relays, sources, cycles)."""
    scheme, network, count = phy.scheme, phy.network, len(cycles)
    payloads = rng.integers(0, 2, (scheme.sources, phy.settings.payload_bits, count), np.uint8)
    loads = {source: load_of(phy, source, payloads[source], 0) for source in network.sources}
    snrs = {source: _ratios([cycle[source].snr_db for cycle in cycles]) for source in network.sources}
    for place, relay in enumerate(network.relays if phy.has_relay else ()):
        # A log has no rows of its own node's frames, which are taken to be included.
        relayed = np.array(
            [[row.relayed >> place & 1 or row.source == sink + 1 for row in cycle] for cycle in cycles], bool
        ).T
        logged = ([_logged(relay, cycle[source], cycle, into_relays) for cycle in cycles] for source in network.sources)
        into = {source: _ratios(own) * relayed[source] for source, own in enumerate(logged)}
        into |= {earlier: _ratios([_UNLOGGED_SNR_DB] * count) for earlier in network.relays[:place]}
        sent = run_relay(scheme, place, _received(loads, into, relay, phy, rng))
        frames = {slot: own[:, :count] for slot, own in phy.framing.frames(relay, sent).items()}
        heard = ([row.relay_snrs_db[place] for row in cycle if row.relayed >> place & 1] for cycle in cycles)
        snrs[relay] = _ratios([next(iter(own), None) for own in heard])
        loads[relay] = Load(frames, {}, phy.framing.included(sent)[:, :count] & relayed & (snrs[relay] > 0))
    own, wanted, wrong = in_lanes(payloads[sink]) if sink in network.sources else None, network.sources_for(sink), []
    noise_seed = rng.integers(2**63)
    for has_relays in True, False:
        heard_here = _received(loads, snrs, sink, phy, np.random.default_rng(noise_seed), has_relays)
        decisions = run_sink(scheme, sink, heard_here, own)[:, : payloads.shape[1], :count]
        wrong.append((decisions ^ payloads[wanted]).sum(axis=1))
    joint, alone = wrong
    return np.array([joint * ((alone > 0) | phy.has_shared_slots), alone])  # a radio tries again without the relays


def _logged(relay: int, row: Row, cycle: list[Row], into_relays: Mapping[Name, float]) -> float:
    names = ((relay, *name) for name in _names(row, cycle))
    return next((into_relays[name] for name in names if name in into_relays), _UNLOGGED_SNR_DB)


def _ratios(snrs_db: Sequence[float | None]) -> Reals:
    """Turns SNRs into ratios, with 0 for a burst that did not arrive."""
    return np.array([0 if own is None else 10 ** (min(max(own, -60), 60) / 10) for own in snrs_db], np.float32)


def _received(
    loads: Mapping[int, Load],
    snrs: Mapping[int, Reals],
    node: int,
    phy: AirFormat,
    rng: np.random.Generator,
    has_relays: bool = True,
) -> list[Reception]:
    """Passes each frame to a node through a steady channel at its Es/N0. Senders in one slot get random phases."""
    cycle, count = Cycle(0, 0), len(snrs[0])
    for link in phy.scheme.links_into(node):
        for slot, _ in phy.framing.carried[link]:
            senders = [sender for sender in phy.framing.senders[slot] if sender in loads]
            is_relayed = np.any([snrs[own] > 0 for own in senders if own in phy.network.relays], axis=0)
            is_heard: Flags = np.broadcast_to(has_relays | ~is_relayed, count)
            shape = link.antennas if len(senders) > 1 else 1, phy.framing.codes[slot].length, count
            samples, gains = complex_noise(rng, shape), dict[int, Samples]()
            for sender in senders:
                directions = complex_noise(rng, (shape[0], 1, count))
                gains[sender] = directions / np.linalg.norm(directions, axis=0) * np.sqrt(snrs[sender]) * is_heard
                samples += gains[sender] * loads[sender].frames[slot]
            for sender, own in gains.items():
                included = None if (flags := loads[sender].included) is None else flags & is_heard
                cycle.bursts[phy.turn_of[slot, sender]] = _burst(sender, samples, own, included, len(senders) > 1)
    return receptions_of([cycle], node, phy, count)


def _burst(sender: int, samples: Samples, gains: Samples, included: Flags | None, is_shared: bool) -> Burst:
    """Makes a burst as a receiver would, from samples with noise of unit power."""
    report, noise = report_of("", _NO_HEADER, {}, 0, 0, 1, 1), np.ones(samples.shape, np.float32)
    if is_shared:
        return Burst(
            _NO_HEADER, 0, samples, noise, 1, report, sender, {}, included, np.broadcast_to(gains, samples.shape)
        )
    powers = np.abs(gains[0]) ** 2
    with np.errstate(divide="ignore"):
        equalised = samples[0] * gains[0].conj() / (powers + 1e-30)
        return Burst(_NO_HEADER, 0, equalised, noise[0] / powers, 1, report, sender, {}, included)


def _with_counts(row: Row, wrong: int, wrong_direct: int, bits: int) -> Row:
    row = row._replace(frames=1, failed=int(wrong > 0), failed_direct=int(wrong_direct > 0))
    return row._replace(bits=bits, bit_errors=wrong, bit_errors_direct=wrong_direct)
