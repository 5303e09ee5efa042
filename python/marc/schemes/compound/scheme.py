"""The `compound` nodes. Equation numbers are its paper's."""

from collections.abc import Sequence

import numpy as np
from scipy.special import erfc, erfcinv

from ...arrays import LLRS, Bits, Flags, Reals, Soft
from ...channel.signals import Reception, Transmission
from ...coding.codes import parse_convolutional
from ...coding.soft import combine, convert, decide
from ...coding.trellises.bcjr import bcjr
from ...coding.trellises.trellis import compound_trellis
from ...config.registry import register
from ...decoding.observations import Observation
from ...modem.demapper import demap
from ...network.report import Report
from ...network_coding.code import about_source
from ...network_coding.xor import flip
from ...relaying.error_probability import code_bit_error
from ..arguments import checked_receptions
from ..time_division.scheme import TimeDivisionScheme
from .settings import CompoundScenario

_FLAWLESS_SNR = 1e30
SOURCES, RELAY = (0, 1), 2


@register("compound")
class Compound(TimeDivisionScheme):
    """As in the paper, the destination knows the source-relay links: the relay hands over, for each of their
    gains, the SNR or the flip probability. If it may leave sources out, a flag for each follows."""

    scenario_class = CompoundScenario
    settings: CompoundScenario

    def __init__(self, settings: CompoundScenario) -> None:
        self._code = parse_convolutional(settings.code)
        super().__init__(settings, [self._code] * 2, self._code.length(settings.info_bits))
        self.quality_rows = 2 * self.frames[0].gains
        self._declare_side_information()

    def forward(self, node: int, heard: Sequence[Observation]) -> Transmission:
        bits, errors, included = self.ask_strategy(heard)
        report = Report(np.vstack(list(map(self._link_quality, heard, errors, included))), included)
        return Transmission(self.frames[node].modulate(bits[0] ^ bits[1]), self.side_layout.write(report))

    def _link_quality(self, received: Observation, error: Reals, included: Flags) -> Reals:
        snrs, frame = received.estimate.snrs(), self.frames[0]
        if self.settings.metric == "cmrc":
            return np.where(included, self._by_block(snrs), _FLAWLESS_SNR)
        if self.settings.relay == "dmf":  # its errors follow exactly from each gain
            errors = code_bit_error(frame.constellation, snrs[None]) * included
            return errors if len(snrs) == frame.gains else frame.block_means(errors)
        return np.broadcast_to(np.minimum(error, 0.5), (frame.gains, len(error)))

    def _by_block(self, snrs: Reals) -> Reals:
        """A radio's SNRs are by symbol. A block then has the steady SNR that would cause as many errors."""
        frame = self.frames[0]
        if len(snrs) == frame.gains:
            return snrs
        scale = frame.constellation.step**2
        errors = frame.block_means(erfc(np.sqrt(snrs * scale)))
        return np.asarray(np.minimum(erfcinv(errors) ** 2 / scale, frame.block_means(snrs)), np.float32)

    def destination(self, heard: Sequence[Reception]) -> Bits:
        """Decodes in one pass over the trellis of the compound code of equation 4."""
        received = checked_receptions(self, heard)
        direct, report = self.observe_each(received[:RELAY]), self.side_layout.read(received[RELAY].side)
        if not self.settings.has_relay:
            return self.decode_apart(direct)
        words = [*(observation.soft for observation in direct), self._discounted(received[RELAY], report.quality)]
        if self.side_layout.has_flags:
            words = _with_lone_sources(words, report.included)
        frames = words[0].shape[1]
        by_step = np.concatenate([word.reshape(-1, len(self._code.taps), frames) for word in words], axis=1)
        info = bcjr(compound_trellis(self._code.trellis), by_step.reshape(-1, frames)).info
        return np.ascontiguousarray(decide(info).reshape(-1, 2, frames).swapaxes(0, 1))

    def _discounted(self, relayed: Reception, quality: Reals) -> Soft:
        """Gives the relay's soft bits, as evidence on the XOR of what the sources really sent."""
        qualities = list(zip(np.split(quality, 2), self.frames, strict=False))
        estimate = self.estimate(RELAY, relayed)
        if self.settings.metric == "optimal":
            soft = self.demap(RELAY, estimate).soft
            for errors, frame in qualities:
                soft = flip(soft, errors, frame.gain_of_bit)
            return soft
        llrs = demap(self.frames[RELAY], estimate.samples, estimate.gains, estimate.noise, LLRS)
        own = self._by_block(estimate.snrs())[self.frames[RELAY].gain_of_bit]
        weakest = np.minimum(*(snrs[frame.gain_of_bit] for snrs, frame in qualities))
        scale = np.minimum(weakest, own) / (own + 1e-30)  # the factor lambda of equation 5
        return self.clip.limit(convert(llrs * scale, self.clip.form))


def _with_lone_sources(words: list[Soft], included: Flags) -> list[Soft]:
    """Where the relay includes one source alone, its word is more evidence on that one, and none on the XOR."""
    alone = included & ~included[::-1]
    direct = [combine(words[s], about_source(words[RELAY].copy(), alone[s])) for s in SOURCES]
    return [*direct, about_source(words[RELAY].copy(), included.all(axis=0))]
