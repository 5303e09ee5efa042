"""The joint network and channel decoder: the paper's Algorithms 1 and 2."""

from collections.abc import Sequence
from functools import partial
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from ...arrays import Bits, Flags, Reals, Soft
from ...coding.codes import parse_code
from ...coding.soft import combine
from ...network.learning import prior_weights
from ...network.selection import about_source, as_mixed
from ..stopping import iterate, proven_or_settled
from ..two_source import RELAY, SOURCES, Observation
from .mixing import Mixer
from .refinement import Refiner
from .settings import JncdScenario

_LEAST_PILOT_SNR = 10.0
_ERROR_ON_TRUST = 0.08


class Beliefs(NamedTuple):
    """What one iteration leaves to the next. Lists are by node."""

    heard: list[Observation]
    error: Reals  # the relay's Pe
    error_prior: Reals | None
    carried: Flags | None
    from_network: Sequence[Soft] = ()
    from_decoder: Sequence[Soft] = ()  # on code bits


class JointDecoder:
    def __init__(self, settings: JncdScenario, mixer: Mixer, refiner: Refiner) -> None:
        self._settings = settings
        self._decode = partial(settings.clip.decode, parse_code(settings.code))
        self._mixer = mixer
        self._refiner = refiner

    def decode(self, heard: list[Observation], report: Reals, carried: Flags | None = None) -> Bits:
        settings = self._settings
        step = self._algorithm_1 if settings.algorithm == 1 else self._algorithm_2
        iterations, prior = settings.iterations, None
        if settings.relay == "none":
            step, iterations = self._direct_links_alone, iterations if self._refiner.active else 1
        elif settings.learn_relay_error:
            prior = prior_weights(report if settings.reports else None, len(report))
        finished = proven_or_settled(settings.crc_bits, len(SOURCES)) if settings.stops_early else None
        return iterate(Beliefs(heard, report[None], prior, carried), step, iterations, finished)

    def learned_error(self, heard: list[Observation], carried: Flags | None = None) -> Reals:
        """The relay's Pe as it looks after one round of decoding, for displays."""
        frames = heard[0].soft.shape[1]
        step = self._algorithm_1 if self._settings.algorithm == 1 else self._algorithm_2
        beliefs = Beliefs(heard, np.zeros((1, frames), np.float32), prior_weights(None, frames), carried)
        return np.asarray(step(step(beliefs, 0)[0], 1)[0].error.mean(axis=0))

    def _algorithm_1(self, beliefs: Beliefs, iteration: int) -> tuple[Beliefs, list[Soft]]:
        """Three channel decoders, then the network decoder on information bits."""
        if iteration and self._refiner.active:
            beliefs = self._refine(beliefs, beliefs.from_decoder)
        decoded = [
            self._decode(heard.soft, prior, code_bits=self._refiner.active)
            for heard, prior in zip_longest(beliefs.heard, beliefs.from_network)
        ]
        messages, error = self._network(beliefs, iteration, [decoded[s].info for s in SOURCES], decoded[RELAY].info)
        beliefs = beliefs._replace(error=error, from_network=messages, from_decoder=[d.code for d in decoded])
        return beliefs, [combine(decoded[s].info, messages[s]) for s in SOURCES]

    def _algorithm_2(self, beliefs: Beliefs, iteration: int) -> tuple[Beliefs, list[Soft]]:
        """The network decoder on code bits, then two channel decoders."""
        if iteration and self._refiner.active:
            about_sources = [combine(beliefs.from_network[s], beliefs.from_decoder[s]) for s in SOURCES]
            beliefs = self._refine(beliefs, [*about_sources, beliefs.from_network[RELAY]])
        soft = [heard.soft for heard in beliefs.heard]
        sources = [combine(soft[s], beliefs.from_decoder[s]) if iteration else soft[s] for s in SOURCES]
        messages, error = self._network(beliefs, iteration, sources, soft[RELAY])
        decoded = [self._decode(combine(soft[s], messages[s]), code_bits=True) for s in SOURCES]
        beliefs = beliefs._replace(error=error, from_network=messages, from_decoder=[d.code for d in decoded])
        return beliefs, [d.info for d in decoded]

    def _direct_links_alone(self, beliefs: Beliefs, iteration: int) -> tuple[Beliefs, list[Soft]]:
        if iteration:
            beliefs = self._refine(beliefs, beliefs.from_decoder)
        decoded = [self._decode(beliefs.heard[s].soft, code_bits=self._refiner.active) for s in SOURCES]
        return beliefs._replace(from_decoder=[d.code for d in decoded]), [d.info for d in decoded]

    def _refine(self, beliefs: Beliefs, extrinsics: Sequence[Soft]) -> Beliefs:
        heard = [self._refiner.refine(node, beliefs.heard[node], e) for node, e in enumerate(extrinsics)]
        return beliefs._replace(heard=heard)

    def _network(
        self, beliefs: Beliefs, iteration: int, sources: list[Soft], relayed: Soft
    ) -> tuple[list[Soft], Reals]:
        """The network decoder's message to each node's bits, and the Pe that it used."""
        carried, error = beliefs.carried, beliefs.error
        if carried is not None:
            sources = [as_mixed(sources[s], carried[s]) for s in SOURCES]
        if beliefs.error_prior is not None:
            error = self._mixer.learn(sources, relayed, beliefs.error_prior, error)
            if not iteration:
                error = np.where(_pilots_may_mislead(beliefs.heard), np.float32(_ERROR_ON_TRUST), error)
        messages = self._mixer.check(sources, relayed, error)
        if carried is not None:
            messages[:RELAY] = [about_source(messages[s], carried[s]) for s in SOURCES]
        return messages, error


def _pilots_may_mislead(heard: Sequence[Observation]) -> Flags:
    """In a deep fade a source's estimated gain is mostly noise, and its soft bits would discredit a good relay.

    Such frames start by trusting the relay. The code's own checks show in the next iteration if that was wrong.
    """
    pilot_snrs = [(heard[s].estimate.snrs() * heard[s].estimate.weight).mean(axis=0) for s in SOURCES]
    return np.asarray(np.minimum(*pilot_snrs) < _LEAST_PILOT_SNR)
