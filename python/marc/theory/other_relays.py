"""Which sources can be delivered if relays have a slot for each, or forward what they have not decoded.

With a slot for each, a relay repeats, and the destination adds the SNRs: Laneman, Tse and Wornell (2004). A relay
that demodulates or sends soft symbols passes on no more than its bits know of the true ones, taken one by one.
"""

import functools

import numpy as np
from scipy.special import entr

from ..arrays import Flags, Reals
from ..network_coding.learning import either_wrong
from ..relaying.error_probability import code_bit_error
from ..schemes.scenario import Scenario
from .fades import Fades, snrs_of


def _repeats(scenario: Scenario) -> bool:
    return not (dict(scenario).get("network_coding", True) or "network_coding" in scenario.idle_keys())


def has_another_relay(scenario: Scenario) -> bool:
    keys = dict(scenario)
    is_other = keys.get("relay") in ("dmf", "soft") or _repeats(scenario)
    return is_other and getattr(scenario, "has_relay", False) and not keys.get("simultaneous")


def delivered_by_another_relay(fades: Fades) -> Flags:
    """Flags the sources that are delivered, as (sources, draws). Information counts in frames, so a source needs 1."""
    network, keys = fades.scheme.network, dict(fades.scheme.settings)
    constellation, uses, snrs = fades.scheme.settings.constellation, {}, dict[tuple[int, int], list[Reals]]()
    for node in {*network.relays, *network.sinks}:
        for heard in fades.heard_by(node).values():
            for sender, gains in heard.gains.items():
                uses[sender] = heard.uses
                snrs.setdefault((sender, node), []).append(snrs_of(gains))  # by slot

    def information(node: int, snr: Reals) -> Reals:
        return np.asarray(uses[node] * fades.capacities[node](snr).mean(axis=0))

    def in_decisions(error: Reals) -> Reals:
        return np.asarray(uses[0] * constellation.bits * (1 - (entr(error) + entr(1 - error)) / np.log(2)))

    into = {(source, relay): snrs[source, relay][0] for source in network.sources for relay in network.relays}
    errors = {path: code_bit_error(constellation, snr) for path, snr in into.items()}
    if keys["relay"] == "dmf":
        known = {path: in_decisions(own) for path, own in errors.items()}
    elif keys["relay"] == "af":  # its noise counts in `repeated`
        known = {path: np.full(fades.draws, np.inf) for path in into}
    else:
        known = {path: information(path[0], snr) for path, snr in into.items()}
        known = {path: np.where(own >= 1, np.inf, own * (keys["relay"] == "soft")) for path, own in known.items()}

    def through_xor(relay: int, sink: int) -> Reals:
        """Gives what a relay conveys. A lone one XORs all sources; several leave some out, so may pass on each."""
        paths = [(source, relay) for source in network.sources]
        most = np.min([known[path] for path in paths], axis=0)
        if len(network.relays) > 1:
            most = np.sum([known[path] for path in paths], axis=0)
        elif keys["relay"] == "dmf":
            most = in_decisions(functools.reduce(either_wrong, map(errors.__getitem__, paths)))
        return np.asarray(np.minimum(information(relay, snrs[relay, sink][0]), most))

    def repeated(source: int, relay: int, sink: int) -> Reals:
        first, second = into[source, relay], snrs[relay, sink][source]
        return first * second / (first + second + 1) if keys["relay"] == "af" else second * (known[source, relay] > 0)

    delivered = np.empty((len(network.sources), fades.draws), bool)
    for sink in set(network.sinks):
        sources, relays = network.sources_for(sink), network.relays
        direct = np.array([information(s, snrs[s, sink][0]) for s in sources])
        # What several receivers know of a source overlaps, so their sum may promise more than they heard together.
        was_heard = np.array([information(s, snrs[s, sink][0] + sum(into[s, r] for r in relays)) >= 1 for s in sources])
        if not _repeats(fades.scheme.settings):
            lacking = np.maximum(1 - direct, 0).sum(axis=0)
            delivered[sources] = (direct >= 1) | (
                was_heard.all(axis=0) & (sum(through_xor(r, sink) for r in relays) >= lacking)
            )
            continue
        added = np.array(
            [information(s, snrs[s, sink][0] + sum(repeated(s, r, sink) for r in relays)) for s in sources]
        )
        delivered[sources] = was_heard & (
            np.minimum(added, direct + [sum(known[s, r] for r in relays) for s in sources]) >= 1
        )
    return delivered
