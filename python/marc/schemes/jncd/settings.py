"""The keys of the `jncd` scheme."""

from __future__ import annotations

from typing import Literal

from pydantic import Field, model_validator
from typing_extensions import Self

from ...coding.convolutional import ConvolutionalCode
from ...config.settings import idle_if
from ...errors import InputError
from ...modem.constellation import CONSTELLATIONS
from ...relaying.header import HeaderScale
from ..two_source.settings import TwoSourceScenario


class JncdScenario(TwoSourceScenario):
    algorithm: Literal[1, 2] = Field(1, description="XOR information bits and encode again, or XOR code bits")
    relay_error: Literal["formula", "posterior", "blind", "genie"] = Field(
        "formula", description="The relay's Pe: from its gains, from its own soft bits, zero, or the truth"
    )
    header_bits: Literal["exact", 0, 1, 2, 3, 4, 5, 6, 7, 8] = Field(
        "exact", description="Symbols that carry Pe in place of pilots; `exact` hands it over unharmed"
    )
    header_scale: HeaderScale = Field("uniform", description="How the header's levels are spaced")
    learn_relay_error: bool = Field(False, description="The destination estimates Pe itself")
    refine_channel: bool = Field(False, description="Decoded symbols improve the gains that pilots gave")
    interleaver: Literal["random", "dealt"] = Field(
        "random",
        description="`dealt` is stratified: it spreads neighbouring code bits over fading blocks and bit strengths",
    )
    stop_early: bool | None = Field(
        None,
        description="Stop once the CRCs pass or the decisions settle; if unset, when refining or learning",
    )
    demapper_feedback: bool = Field(False, description="Each iteration demaps again, with priors from the decoder")

    @property
    def header_symbols(self) -> int:
        return 0 if self.header_bits == "exact" else self.header_bits

    @property
    def refines_gains(self) -> bool:
        return self.refine_channel and self.pilots > 0

    @property
    def feeds_back(self) -> bool:
        """Only bits that share a rail can help one another."""
        return self.demapper_feedback and CONSTELLATIONS[self.modulation].rail_bits > 1

    @property
    def stops_early(self) -> bool:
        learns = self.learn_relay_error and self.has_relay
        return (self.refines_gains or learns) if self.stop_early is None else self.stop_early

    @property
    def reports(self) -> bool:
        """Whether a Pe reaches the destination."""
        return self.header_bits != 0

    @property
    def has_error_formula(self) -> bool:
        """That for information bits rests on a convolutional code's spectrum."""
        return self.algorithm == 2 or isinstance(self.channel_code, ConvolutionalCode)

    def clip_is_harmless(self) -> bool:
        """Not if the destination may take a relay that errs to be right: the clip would stand in for its Pe."""
        if not self.has_relay:
            return self.gains_are_trustworthy()
        reports_no_false_zero = self.header_bits == "exact" or (self.reports and self.header_scale == "log")
        is_honest = self.relay_error != "blind" and not self.plug_ins("relay")
        knows_pe = self.learn_relay_error or (reports_no_false_zero and is_honest)
        # Algorithm 1 weighs whole decoders against each other, and those reach the clip even in a poor block.
        return knows_pe and self.gains_are_trustworthy() and (self.algorithm == 2 or not self.pilots)

    def idle_keys(self) -> dict[str, str]:
        once, header = self.iterations == 1, f"header_bits: {self.header_bits}"
        refining = ("refine_channel", "demapper_feedback")
        relaying = ("algorithm", "relay_error", "header_bits", "header_scale", "learn_relay_error")
        may_use_pe = self.reports or self.plug_ins("relay") or self.plug_ins("scheme")
        iterating = () if self.refines_gains or self.feeds_back else ("iterations", "stop_early")
        return {
            **super().idle_keys(),
            **idle_if(not may_use_pe, f"{header} sends no Pe", "relay_error"),
            **idle_if(not self.header_symbols, f"{header} has no levels", "header_scale"),
            **idle_if(once, "iterations: 1 leaves nothing to stop", "stop_early"),
            **idle_if(
                self.iterations == 2 and not self.crc_bits,
                "with crc_bits: 0 it takes both of iterations: 2 to see that decisions have settled",
                "stop_early",
            ),
            **idle_if(once and self.relay == "dmf", "iterations: 1 and relay: dmf feed nothing back", refining[1]),
            **idle_if(once and self.relay == "none", "iterations: 1 and relay: none feed nothing back", *refining),
            **idle_if(not self.pilots, "pilots: 0 gives no estimate to refine", "refine_channel"),
            **idle_if(
                CONSTELLATIONS[self.modulation].rail_bits == 1,
                f"modulation: {self.modulation} has one bit on each rail",
                "demapper_feedback",
            ),
            **self.idle_without_a_relay(*relaying, *iterating),
        }

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.relay == "dmf" and self.algorithm == 1:
            raise InputError("relay: dmf has no information bits for algorithm: 1; allowed: algorithm: 2")
        if 0 < self.pilots <= self.header_symbols:
            raise InputError(
                f"header_bits: {self.header_bits} would displace all of pilots: {self.pilots}; "
                f"allowed: 0 to {self.pilots - 1}, exact, or more pilots"
            )
        if self.relay_error == "formula" and self.has_relay and self.reports and not self.has_error_formula:
            raise InputError(
                f"relay_error: formula does not hold for code: {self.code} with algorithm: 1; "
                "allowed: posterior, blind, genie"
            )
        return self
