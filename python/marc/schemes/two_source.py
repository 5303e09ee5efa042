"""What the schemes with two sources, one relay and a time slot for each have in common."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from ..arrays import Bits, Reals, Samples, Soft
from ..channel.link import Link
from ..channel.signals import Reception, Transmission
from ..coding.codes import Code
from ..coding.crc import append_crc
from ..coding.soft import combine, decide
from ..errors import InputError
from ..modem.constellation import CONSTELLATIONS
from ..modem.demapper import LEAST_NOISE, demap
from ..modem.estimation import estimate_gains, pilot_counts
from ..modem.frame import Frame
from ..validation import idle_if
from .scenario import RELAY_LINK_KEYS, Scenario
from .scheme import Phase, Scheme, Transmitter

SOURCES = (0, 1)
RELAY, DESTINATION = 2, 3
NODE_NAMES = ("source1", "source2", "relay", "destination")
_ENOUGH_PILOTS = 5
_EXACT = 1e12  # the weight, in pilots, of a true gain


class TwoSourceScenario(Scenario):
    relay: Literal["df", "dmf", "none"] = Field(
        "df", description="The relay decodes and forwards, demodulates and forwards, or stays silent"
    )
    pilots: int = Field(0, ge=0, le=1024, description="In each fading block; 0 gives receivers the true gains")

    @property
    def blocks(self) -> int:
        return self.fading_blocks if self.fading == "block" else 1

    def gains_are_trustworthy(self) -> bool:
        """A poor estimate makes a block sure and wrong, and then only unclipped values let stronger blocks win."""
        return not self.pilots or (self.pilots >= _ENOUGH_PILOTS and self.blocks == 1)

    def idle_keys(self) -> dict[str, str]:
        return super().idle_keys() | self.idle_without_a_relay(*RELAY_LINK_KEYS)

    def idle_without_a_relay(self, *keys: str) -> dict[str, str]:
        return idle_if(self.relay == "none", "relay: none keeps the relay silent", *keys)

    @model_validator(mode="after")
    def _pilots_can_follow_the_fading(self) -> Self:
        if self.fading == "fast" and self.pilots:
            raise InputError(f"pilots: {self.pilots} cannot follow fading: fast; allowed: 0, or block fading")
        return self


class Estimate(NamedTuple):
    """A received frame, with what its receiver takes the channel to be."""

    samples: Samples
    noise: Reals
    gains: Samples
    weight: Reals  # how many pilots each gain rests on
    side: Reals

    def snrs(self) -> Reals:
        return np.asarray(np.abs(self.gains) ** 2 / np.maximum(self.noise, LEAST_NOISE))


class Observation(NamedTuple):
    estimate: Estimate
    soft: Soft  # its code bits
    refined_gains: Samples | None = None  # that those rest on, if not the estimate's


def code_bit_beliefs(code: Code, settings: TwoSourceScenario, soft: Soft) -> Soft:
    """What a relay that mixes code bits decides on.

    Encoding its decisions on information bits again would turn one error of a recursive code into many.
    """
    return combine(soft, settings.clip.decode(code, soft, code_bits=True).code) if settings.relay == "df" else soft


class TwoSourceScheme(Scheme):
    """A subclass gives the codes and the length of the relay's word, and writes `forward` and `destination`."""

    settings: TwoSourceScenario
    sources = 2

    def __init__(
        self,
        settings: TwoSourceScenario,
        codes: Sequence[Code],
        relay_bits: int,
        *,
        side_rows: tuple[int, int] = (0, 0),  # of a source, and of the relay
        header_bits: int = 0,
        dealt: bool = False,
    ) -> None:
        self.settings = settings
        self.codes = codes
        lengths = [*(code.length(settings.info_bits) for code in codes), relay_bits]
        self.frames = [
            Frame(
                f"{NODE_NAMES[node]} bits",
                length,
                CONSTELLATIONS[settings.modulation],
                blocks=settings.blocks,
                pilots=settings.pilots,
                header=header_bits if node == RELAY else 0,
                gain_per_symbol=settings.fading == "fast",
                dealt=dealt,
            )
            for node, length in enumerate(lengths)
        ]
        on_air = [True, True, settings.relay != "none"]
        self.transmitters = [
            Transmitter(frame.length, side_rows[node == RELAY], frame.length * on_air[node])
            for node, frame in enumerate(self.frames)
        ]
        self.channel_uses = round(sum(transmitter.energy for transmitter in self.transmitters))
        into_relay, from_relay = settings.relay_gains_db()
        self.links = [
            *(self._link(source, RELAY, into_relay) for source in SOURCES),
            *(self._link(source, DESTINATION, settings.direct_gain_db(source)) for source in SOURCES),
            self._link(RELAY, DESTINATION, from_relay),
        ]

    def _link(self, transmitter: int, receiver: int, gain_db: float) -> Link:
        fades, reveals_gains = self.settings.fading != "awgn", not self.settings.pilots
        return Link(receiver, (transmitter,), (gain_db,), self.frames[transmitter].gain_of_row, fades, reveals_gains)

    def phases(self, link: Link) -> list[Phase]:
        node = link.transmitters[0]
        frame = self.frames[node]
        rate = self.codes[node].rate if node in SOURCES else min(code.rate for code in self.codes)
        uses, nominal_uses = len(frame.data_rows) / self.settings.info_bits, 1 / (rate * frame.constellation.bits)
        return [Phase(uses, link.transmitters, nominal_uses)] if self.transmitters[node].energy else []

    def encode(self, index: int, payload: Bits) -> Bits:
        payload = self.checked_payload(index, payload)
        return self.codes[index].encode(append_crc(payload, self.settings.crc_bits))

    def source(self, index: int, payload: Bits) -> Transmission:
        codewords = self.encode(index, payload)
        return Transmission.of(self.frames[index].modulate(codewords))

    def relay(self, index: int, heard: Sequence[Reception]) -> Transmission:
        heard = self.checked_receptions(heard, relay=index)
        if self.settings.relay != "none":
            return self.forward([self.observe(source, heard[source]) for source in SOURCES])
        symbols, side_rows, _ = self.transmitters[RELAY]
        frames = len(heard[0].noise)
        return Transmission(np.zeros((symbols, frames), np.complex64), np.zeros((side_rows, frames), np.float32))

    @abstractmethod
    def forward(self, heard: Sequence[Observation]) -> Transmission:
        """What a relay that is not silent sends."""

    def estimate(self, node: int, heard: Reception) -> Estimate:
        frame = self.frames[node]
        weight: Reals | float
        if self.settings.pilots:
            gains, weight = estimate_gains(frame, heard.samples), pilot_counts(frame)
        else:
            gains, weight = heard.gains, _EXACT
        return Estimate(heard.samples, heard.noise, gains, np.full(gains.shape, weight, np.float32), heard.side)

    def demap(self, node: int, estimate: Estimate) -> Observation:
        clip = self.settings.clip
        soft = demap(self.frames[node], estimate.samples, estimate.gains, estimate.noise, clip.form)
        return Observation(estimate, clip.limit(soft))

    def observe(self, node: int, heard: Reception) -> Observation:
        return self.demap(node, self.estimate(node, heard))

    def decode_apart(self, heard: Sequence[Observation]) -> Bits:
        """Each source from its direct link alone."""
        return np.stack([decide(self.codes[s].decode(heard[s].soft).info) for s in SOURCES])
