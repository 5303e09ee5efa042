"""Outage probability: how often the fades let no code deliver. It is found by importance-sampled Monte Carlo."""

import math
from functools import partial
from typing import NamedTuple, get_args

import numpy as np

from ..arrays import Flags
from ..channel.importance import Proposal
from ..errors import InputError
from ..modem.constellation import CONSTELLATIONS
from ..schemes.scenario import LINK_KEYS, Scenario
from ..schemes.scheme import Scheme, built
from .capacity import Capacity, Inputs, constellation_capacity, gaussian_capacity
from .cut_set import within_the_cut_set_bound
from .decoding_relays import delivered_by_decoding_relays
from .fades import Fades
from .other_relays import delivered_by_another_relay, has_another_relay

OUTAGE_KEYS = {
    *("scheme", "code", "code_rate", "source2_code", "info_bits", "modulation", *LINK_KEYS),
    *("fading", "fading_blocks", "rician_k_db", "relay", "network_coding"),
    *("field_bits", "sources", "relays", "antennas", "relay_antennas", "access"),
}
_DRAWS_AT_ONCE = 10_000


class Outage(NamedTuple):
    any_source: float
    by_source: list[float]

    @property
    def individual(self) -> float:
        return float(np.mean(self.by_source))


def outage(
    scenario: Scenario,
    snr_db: float,
    draws: int = 200_000,
    seed: int = 0,
    *,
    tail: bool = True,
    inputs: Inputs = "gaussian",
    cut_set: bool = False,
) -> Outage:
    """With the data symbols that the simulation sends; or, without their `tail`, at the code's nominal rate.

    It is that of the scenario's relay, or with `cut_set` the least that any relay could have.
    """
    if scenario.fading == "fast":
        raise InputError("fading: fast has no outage; allowed: block, awgn")
    scheme, rng = built(scenario), np.random.Generator(np.random.SFC64(seed))
    delivered = within_the_cut_set_bound if cut_set else _delivered
    # The proposal suits 2 bits a symbol, which need an SNR of 3. A higher rate fails in shallower fades.
    surplus_db = 10 * math.log10(max((2**scenario.info_bits_per_symbol - 1) / 3, 1))
    proposal, sums = Proposal.broad(scheme.links, snr_db - surplus_db), np.zeros(scheme.sources + 1)
    rounds, capacity = -(-draws // _DRAWS_AT_ONCE) if scenario.fading == "block" else 1, _capacity(scheme, inputs)
    for _ in range(rounds):
        fades, weights = proposal.draw(scheme.links, rng, _DRAWS_AT_ONCE)
        for link, own in fades.items():
            link.shape_fades(own)
        gains = {link: np.sqrt(link.mean_snrs(snr_db))[:, None, None, None] * own for link, own in fades.items()}
        lost = ~np.vstack(delivered(Fades(scheme, gains, capacity, tail)))
        sums += lost @ (weights if scenario.fading == "block" else np.ones(len(weights)))
    any_source, *by_source = np.minimum(sums / (rounds * _DRAWS_AT_ONCE), 1).tolist()
    return Outage(any_source, by_source)


def _delivered(fades: Fades) -> tuple[Flags, Flags]:
    by_relay = delivered_by_another_relay if has_another_relay(fades.scheme.settings) else delivered_by_decoding_relays
    by_source = by_relay(fades)
    return by_source.all(axis=0), by_source


def _capacity(scheme: Scheme, inputs: Inputs) -> Capacity:
    if inputs not in get_args(Inputs):
        raise InputError(f"inputs: {inputs} is not allowed; allowed: {', '.join(get_args(Inputs))}")
    if inputs == "gaussian":
        return gaussian_capacity
    if any(len(link.transmitters) > 1 or link.antennas > 1 for link in scheme.links):
        raise InputError("inputs: constellation needs one transmitter and one antenna on each link; allowed: gaussian")
    if scheme.settings.nominal_rate == 1:
        raise InputError("inputs: constellation carries a rate of 1 at no SNR; allowed: gaussian, or a lower rate")
    return partial(constellation_capacity, CONSTELLATIONS[scheme.settings.modulation])
