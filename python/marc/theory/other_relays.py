"""Which of two sources can be delivered if the relay has a slot for each, or forwards what it has not decoded.

With a slot for each, the relay repeats, and the destination adds the SNRs: Laneman, Tse and Wornell (2004). A relay
that demodulates or sends soft symbols passes on no more than its bits know of the true ones, taken one by one.
"""

import numpy as np
from scipy.special import entr

from ..arrays import Flags, Reals
from ..channel.nodes import DESTINATION, RELAY, SOURCES
from ..modem.constellation import CONSTELLATIONS
from ..relaying.error_probability import code_bit_error, either_wrong
from ..schemes.scenario import Scenario
from .fades import Fades


def has_another_relay(scenario: Scenario) -> bool:
    relay = getattr(scenario, "relay", "none")
    return relay in ("dmf", "soft") or (relay != "none" and not getattr(scenario, "network_coding", True))


def delivered_by_another_relay(fades: Fades) -> Flags:
    """By source and draw. Information is counted in frames, so a source needs 1."""
    scheme, keys = fades.scheme, dict(fades.scheme.settings)
    constellation, uses, snrs = CONSTELLATIONS[keys["modulation"]], {}, {}
    for link in scheme.links:
        ((phase, gains),) = fades.phases(link)
        uses[phase.transmitters[0]], snrs[phase.transmitters[0], link.receiver] = phase.uses, np.abs(gains[0, 0]) ** 2

    def information(node: int, snr: Reals) -> Reals:
        return np.asarray(uses[node] * fades.capacity(snr).mean(axis=0))

    def in_decisions(error: Reals) -> Reals:
        return np.asarray(uses[0] * constellation.bits * (1 - (entr(error) + entr(1 - error)) / np.log(2)))

    direct, at_relay = (np.array([information(s, snrs[s, node]) for s in SOURCES]) for node in (DESTINATION, RELAY))
    # What the two receivers know of a source overlaps, so their sum may promise more than they heard together.
    was_heard = np.array([information(s, snrs[s, DESTINATION] + snrs[s, RELAY]) >= 1 for s in SOURCES])
    errors = np.array([code_bit_error(constellation, snrs[s, RELAY]) for s in SOURCES])
    known = np.where(at_relay >= 1, np.inf, at_relay if keys["relay"] == "soft" else 0)  # after decoding
    if keys.get("network_coding", True):
        most = in_decisions(either_wrong(*errors)) if keys["relay"] == "dmf" else known.min(axis=0)
        relayed = np.minimum(information(RELAY, snrs[RELAY, DESTINATION]), most)
        together = (was_heard & (direct + relayed >= 1)).all(axis=0) & (direct.sum(axis=0) + relayed >= 2)
        return np.asarray((direct >= 1) | together)

    onwards = np.split(snrs[RELAY, DESTINATION], len(SOURCES))
    if keys["relay"] == "af":
        onwards = [snrs[s, RELAY] * onwards[s] / (snrs[s, RELAY] + onwards[s] + 1) for s in SOURCES]
        known = np.full_like(known, np.inf)
    elif keys["relay"] == "dmf":
        known = in_decisions(errors)
    repeated = np.array([information(s, snrs[s, DESTINATION] + onwards[s]) for s in SOURCES])
    return np.asarray(was_heard & (np.minimum(repeated, direct + known) >= 1))
