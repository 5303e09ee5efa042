"""Feedback with ideal codes: the scenario's own protocol and scheduler, on mutual information."""

from collections.abc import Mapping

import numpy as np

from ..arrays import Array, Reals
from ..channel.link import Link
from ..channel.noise import complex_noise
from ..harq.channel import by_ends, fades_last, mean_snrs
from ..harq.ideal import IdealMedium
from ..harq.link_adaptation import MOST_LOSS
from ..harq.mode import Mode
from ..harq.protocol import History, run_rounds
from ..modem.capacity import Inputs, constellation_capacity, gaussian_capacity
from ..schemes.jncd.on_demand import OnDemand
from .fades import snrs_of

_DRAWS_TO_CHOOSE_A_MODE = 4000


class IdealRounds:
    """With link adaptation it has the best mode for that SNR."""

    def __init__(self, scheme: OnDemand, snr_db: float, rng: np.random.Generator, tail: bool, inputs: Inputs) -> None:
        self._scheme, self._snr_db, self._rng, self._has_tail = scheme, snr_db, rng, tail
        self._capacity = (
            constellation_capacity if inputs == "constellation" else lambda _, snrs: gaussian_capacity(snrs)
        )
        self._mode = scheme.modes[0]
        if len(scheme.modes) > 1:
            gains = self._usual_gains(_DRAWS_TO_CHOOSE_A_MODE)
            tried = [self._played(mode, gains) for mode in scheme.modes]
            losses = np.array([1 - own.delivered.mean() for own in tried])
            goodputs = np.array([own.delivered.sum() / own.usage.symbols.sum() for own in tried])
            self._mode = scheme.modes[np.argmax(goodputs * (losses <= losses.min() + MOST_LOSS))]

    def play(self, gains: Mapping[Link, Array]) -> History:
        """Plays rounds on each link's `gains`, whose squares are SNRs."""
        return self._played(self._mode, gains)

    def usual(self, draws: int) -> History:
        """Plays that many rounds on fades of the true law."""
        return self.play(self._usual_gains(draws))

    def _usual_gains(self, draws: int) -> dict[Link, Array]:
        fades = {link: complex_noise(self._rng, (sum(link.fade_counts), draws)) for link in self._scheme.links}
        return {link: link.gains_from(own, self._snr_db) * 10 ** (self._snr_db / 20) for link, own in fades.items()}

    def _played(self, mode: Mode, gains: Mapping[Link, Array]) -> History:
        scheme, settings, rounds = self._scheme, mode.settings, next(iter(gains.values())).shape[-1]
        by_slot = {link: snrs_of(own[0]).reshape(-1, settings.blocks, rounds) for link, own in gains.items()}

        def fades(slot: int) -> Reals:
            return by_ends(scheme.network, {link: own[slot % len(own)] for link, own in by_slot.items()})

        known = np.expm1(np.log1p(first := fades(0)).mean(axis=2))
        if not fades_last(settings):
            known = mean_snrs(scheme.network, gains, self._snr_db, rounds)
        share = 1 if self._has_tail else settings.info_bits / settings.info_bits_per_symbol / len(mode.first.data_rows)
        medium = IdealMedium(
            mode, scheme.network, (lambda _: first) if fades_last(settings) else fades, known, self._capacity, share
        )
        return run_rounds(medium, scheme.network, scheme.scheduler, lambda _, rows: self._rng.random((rows, rounds)))
