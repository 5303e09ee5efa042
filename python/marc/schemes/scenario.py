"""The keys that every scheme has."""

from __future__ import annotations

import math
import re
from abc import abstractmethod
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ..channel.geometry import path_gain_db
from ..coding.clipping import FAST, UNCLIPPED, Clip
from ..coding.codes import parse_code
from ..coding.turbo import TurboCode
from ..errors import InputError
from ..modem.constellation import CONSTELLATIONS, Modulation
from ..validation import Settings, idle_if

if TYPE_CHECKING:
    from .scheme import Scheme

GEOMETRY_KEYS = "relay_position", "path_loss_exponent"
RELAY_LINK_KEYS = *GEOMETRY_KEYS, "source_relay_gain_db", "relay_destination_gain_db"
LINK_KEYS = *RELAY_LINK_KEYS, "source2_gain_db"
MAX_INFO_BITS = 65_536
MAX_TRELLIS_SIZE = 1 << 22  # states times steps, which sets a decoder's memory: 256 MiB at this size


def _code_text(value: Any) -> str:
    if isinstance(value, list | tuple) and all(isinstance(term, str) for term in value):
        value = ",".join(value)
    if not isinstance(value, str):
        raise InputError('write a code as a string of octal polynomials, such as "23,35"')
    text = re.sub(r"\s*([,/:])\s*", r"\1", value.strip().lower())
    text = re.sub(r"\b0+(?=\d)", "", text)
    parse_code(text)
    return text


def _llr_clip(value: Any) -> Any:
    if isinstance(value, bool) or (isinstance(value, int | float) and value < 0.1):
        raise InputError("that is no limit in nats")
    return value


LlrClip = Annotated[Literal["auto", "none"] | float, BeforeValidator(_llr_clip)]
CodeText = Annotated[str, BeforeValidator(_code_text)]
_GAIN = ["dB; .inf is error-free, -.inf blocked; unset"]


class Scenario(Settings):
    """A complete description of a link. Keys that are left out take their paper's values, which never change."""

    paper: ClassVar[dict[str, Any]] = {}  # where a scheme's paper differs from the defaults that it inherits

    scheme: str = Field(description="The coding system", examples=["jncd, compound, galois, multirelay"])
    code: CodeText = Field(
        "1,15/13",
        description="The sources' channel code",
        examples=['octal polynomials: "1,15/13", "23,35"; "turbo:1,15/13", "turbo-half:1,15/13"'],
    )
    info_bits: int = Field(197, ge=1, le=MAX_INFO_BITS, description="Bits in a frame, its CRC included")
    crc_bits: Literal[0, 16, 32] = Field(0, description="The frame check")
    modulation: Modulation = Field("16qam", description="Gray-coded, after a bit interleaver")
    fading: Literal["awgn", "fast", "block"] = Field(
        "block", description="None, a Rayleigh gain for each symbol, or one for each block"
    )
    fading_blocks: int = Field(1, ge=1, le=256, description="Independent fades in a frame, with block fading")
    iterations: int = Field(4, ge=1, le=100, description="Rounds of joint decoding")
    relay_position: float = Field(0.5, ge=0.001, le=0.999, description="Sources are at 0, the destination at 1")
    path_loss_exponent: float = Field(3.5, ge=0, le=10, description="Power falls with distance to this power")
    source_relay_gain_db: float | None = Field(
        None, description="Mean gain over source 1's direct link, in place of the geometry's", examples=_GAIN
    )
    relay_destination_gain_db: float | None = Field(None, description="Likewise", examples=_GAIN)
    source2_gain_db: float | None = Field(None, description="Likewise, for source 2's direct link", examples=_GAIN)
    llr_clip: LlrClip = Field(
        "auto",
        description="The limit on LLRs; `auto` is the fastest form whose error rates are those of `none`",
        examples=["auto, none, or 0.1 nats and more"],
    )

    @abstractmethod
    def build(self) -> Scheme:
        """The nodes and links that these settings describe."""

    def idle_keys(self) -> dict[str, str]:
        has_gains = self.source_relay_gain_db is not None and self.relay_destination_gain_db is not None
        return {
            **idle_if(self.fading != "block", f"fading: {self.fading} has no blocks", "fading_blocks"),
            **idle_if(not self.path_loss_exponent, "path_loss_exponent: 0 makes all links equal", "relay_position"),
            **idle_if(has_gains, "source_relay_gain_db and relay_destination_gain_db override it", *GEOMETRY_KEYS),
        }

    def snr_db(self, ebn0_db: float) -> float:
        """Es/N0 of source 1's direct link, at an Eb/N0 that leaves out tail, pilots and the relay."""
        return ebn0_db + 10 * math.log10(CONSTELLATIONS[self.modulation].bits * self.code_rate)

    def ebn0_db(self, snr_db: float) -> float:
        return snr_db - self.snr_db(0)

    @property
    def code_rate(self) -> float:
        return parse_code(self.code).rate

    @property
    def payload_bits(self) -> int:
        return self.info_bits - self.crc_bits

    def direct_gain_db(self, source: int) -> float:
        return (self.source2_gain_db or 0.0) if source == 1 else 0.0

    def relay_gains_db(self) -> tuple[float, float]:
        """Into the relay, and out of it."""
        into, out = self.source_relay_gain_db, self.relay_destination_gain_db
        return (
            path_gain_db(self.relay_position, self.path_loss_exponent) if into is None else into,
            path_gain_db(1 - self.relay_position, self.path_loss_exponent) if out is None else out,
        )

    @property
    def clip(self) -> Clip:
        """What `llr_clip` comes to."""
        if self.llr_clip == "auto":
            return FAST if self.clip_is_harmless() else UNCLIPPED
        return UNCLIPPED if self.llr_clip == "none" else Clip(self.llr_clip)

    def clip_is_harmless(self) -> bool:
        """Whether the fast form's clip leaves the error rates as they are. Say so only where a test shows it."""
        return False

    def decoder_states(self) -> int:
        return parse_code(self.code).trellis.states

    def effort(self) -> float:
        """A rough cost of a cycle, in states times steps, by which studies size their batches."""
        passes = 8 if isinstance(parse_code(self.code), TurboCode) else 1
        return self.info_bits * max(self.decoder_states(), 8) * passes

    @model_validator(mode="before")
    @classmethod
    def _start_from_the_paper(cls, values: dict[str, Any]) -> dict[str, Any]:
        return cls.paper | values

    @model_validator(mode="after")
    def _frame_fits(self) -> Self:
        if self.payload_bits < 1:
            raise InputError(
                f"info_bits: {self.info_bits} leaves no room beside crc_bits: {self.crc_bits}; "
                f"the least is {self.crc_bits + 1}"
            )
        if self.decoder_states() * self.info_bits > MAX_TRELLIS_SIZE:
            raise InputError(
                f"info_bits: {self.info_bits} is too long for a decoder of {self.decoder_states()} states; "
                f"the limit is {MAX_TRELLIS_SIZE // self.decoder_states()}"
            )
        return self
