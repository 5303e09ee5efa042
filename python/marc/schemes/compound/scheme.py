"""The `compound` nodes."""

from collections.abc import Sequence

import numpy as np

from ...arrays import LLRS, Bits, Reals, Soft
from ...channel.signals import Reception, Transmission
from ...coding.bcjr import bcjr
from ...coding.codes import parse_convolutional
from ...coding.soft import convert, decide, error_probability
from ...coding.trellis import compound_trellis
from ...modem.demapper import demap
from ...network.error_probability import code_bit_error
from ...network.xor import flip
from ..two_source import RELAY, SOURCES, Observation, TwoSourceScheme, code_bit_beliefs
from .settings import CompoundScenario


class Compound(TwoSourceScheme):
    """As in the paper, the destination knows the source-relay links: the relay hands over, for each of their
    gains, the SNR or the flip probability."""

    settings: CompoundScenario

    def __init__(self, settings: CompoundScenario) -> None:
        self._code = parse_convolutional(settings.code)
        super().__init__(settings, [self._code] * 2, self._code.length(settings.info_bits))
        self.transmitters[RELAY] = self.transmitters[RELAY]._replace(side_rows=2 * self.frames[0].gains)

    def forward(self, heard: Sequence[Observation]) -> Transmission:
        beliefs = [code_bit_beliefs(self._code, self.settings, h.soft) for h in heard]
        symbols = self.frames[RELAY].modulate(decide(beliefs[0]) ^ decide(beliefs[1]))
        return Transmission.of(symbols, *map(self._link_quality, heard, beliefs))

    def _link_quality(self, heard: Observation, belief: Soft) -> Reals:
        snrs = heard.estimate.snrs()
        if self.settings.metric == "cmrc":
            return snrs
        if self.settings.relay == "df":
            return np.broadcast_to(error_probability(belief), snrs.shape)
        return code_bit_error(self.frames[RELAY].constellation, snrs[None])

    def destination(self, heard: Sequence[Reception]) -> Bits:
        heard = self.checked_receptions(heard)
        direct = [self.observe(source, heard[source]) for source in SOURCES]
        if self.settings.relay == "none":
            return self.decode_apart(direct)
        words = [*(observation.soft for observation in direct), self._discounted(heard[RELAY])]
        frames = words[0].shape[1]
        by_step = np.concatenate([word.reshape(-1, len(self._code.taps), frames) for word in words], axis=1)
        info = bcjr(compound_trellis(self._code.trellis), by_step.reshape(-1, frames)).info
        return np.ascontiguousarray(decide(info).reshape(-1, 2, frames).swapaxes(0, 1))

    def _discounted(self, heard: Reception) -> Soft:
        """The relay's soft bits, as evidence on the XOR of what the sources really sent."""
        qualities = list(zip(np.split(heard.side, 2), self.frames, strict=False))
        if self.settings.metric == "optimal":
            soft = self.observe(RELAY, heard).soft
            for errors, frame in qualities:
                soft = flip(soft, errors, frame.gain_of_bit)
            return soft
        estimate, clip = self.estimate(RELAY, heard), self.settings.clip
        llrs = demap(self.frames[RELAY], estimate.samples, estimate.gains, estimate.noise, LLRS)
        own = estimate.snrs()[self.frames[RELAY].gain_of_bit]
        weakest = np.minimum(*(snrs[frame.gain_of_bit] for snrs, frame in qualities))
        return clip.limit(convert(llrs * np.minimum(weakest / (own + 1e-30), 1), clip.form))
