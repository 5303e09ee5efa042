"""The keys that every scheme has."""

from __future__ import annotations

import contextlib
import logging
import math
from abc import ABC
from collections.abc import Hashable, Mapping
from contextvars import ContextVar
from functools import lru_cache
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BeforeValidator, ConfigDict, Field, model_validator
from typing_extensions import Self

from ..arguments import numbers_of
from ..coding.clip import FAST, UNCLIPPED, Clip
from ..coding.code import Code
from ..coding.codes import code_text, parse_code, rate_text, true_rate
from ..coding.ldpc.alist import AlistCode
from ..config import registry
from ..config.own_keys import configured
from ..config.registry import PlugIn
from ..config.settings import Part, Settings, setting
from ..errors import InputError
from ..modem.constellation import CONSTELLATIONS, Constellation, Modulation
from ..network.keys import NetworkKeys, with_nested_keys
from ..network.names import NESTED_KEYS, flattened, merged
from .budget import Budget
from .plug_in_keys import named_in, owners_of, with_own_keys
from .wiring import with_complete_links

MAX_INFO_BITS = 65_536
MAX_TRELLIS_SIZE = 1 << 22  # states times steps, which sets a decoder's memory: 256 MiB at this size

log = logging.getLogger(__name__)


def _llr_clip(value: Any) -> Any:
    if isinstance(value, bool) or (isinstance(value, int | float) and value < 0.1):
        raise InputError("that is no limit in nats")
    return value


WaveformName = Literal["single-carrier", "ofdm"]
LlrClip = Annotated[Literal["auto", "none"] | float, BeforeValidator(_llr_clip)]
CodeText = Annotated[str, BeforeValidator(code_text)]
RateText = Annotated[str | None, BeforeValidator(lambda value: None if value is None else rate_text(value))]
ITERATING = Part(lambda s: s.why_one_pass)
_is_finding_a_budget = ContextVar("is_finding_a_budget", default=False)


class CodingKeys(Settings):
    scheme: str = Field(description="The coding system", examples=["jncd, compound, galois, multirelay; a plug-in"])
    code: CodeText = setting(
        "1,15/13",
        "The sources' channel code",
        allowed='octal polynomials: "1,15/13", "23,35"; "turbo:1,15/13", "turbo-half:1,15/13"; nr-ldpc; alist:FILE; '
        "none; a plug-in",
    )
    code_rate: RateText = setting(
        None,
        "Punctures a convolutional or turbo code, or rate-matches `nr-ldpc`",
        Part(lambda s: s.given_rate and s.codes == s.codes_at(None), "that is the code's own"),
        allowed="a fraction such as 2/3; unset for the code's own, which is 1/2 for nr-ldpc",
    )
    info_bits: int = setting(197, "Bits in a frame, its CRC included", ge=1, le=MAX_INFO_BITS)
    crc_bits: Literal[0, 16, 32] = setting(0, "The frame check")
    modulation: Modulation = setting("16qam", "Gray-coded, after a bit interleaver")
    iterations: int = setting(4, "Rounds of joint decoding", ITERATING, ge=1, le=100)
    llr_clip: LlrClip = setting(
        "auto",
        "The limit on LLRs; `auto` is the fastest form whose error rates are those of `none`",
        allowed="auto, none, or 0.1 nats and more",
    )
    waveform: WaveformName = setting(
        "single-carrier", "How frames become bursts on the air; only radio nodes and recordings have one"
    )


class Scenario(NetworkKeys, CodingKeys):
    """A scenario describes a whole network. It is frozen, and has each key as an attribute. `load_scenario` makes one.

    Keys that are left out take their paper's values, which never change. docs/keys.md lists them, with their units.
    `replace(**keys)` gives a changed copy, `as_dict()` every key, and `build()` the `Scheme`.

    >>> scenario = marc.load_scenario("paper").replace(pilots=5)
    >>> scenario.pilots, round(scenario.snr_db(6), 2), round(scenario.ebn0_db(9.01), 2)
    (5, 9.01, 6.0)
    """

    model_config = ConfigDict(extra="allow")  # the keys of its plug-ins
    paper: ClassVar[dict[str, Any]] = {}  # where a scheme's paper differs from the defaults that it inherits

    def build(self) -> Any:
        """Makes the `Scheme`, with the nodes and links that these settings describe."""
        return with_complete_links(configured(registry.find("scheme", self.scheme), dict(self))(self))

    def derive(self, **changes: Any) -> Self:
        return self.read(merged(dict(self), self.companions(dict(self), changes) | changes))

    @classmethod
    def companions(cls, values: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
        """Gives the keys that follow some `changes` of `values` by default. A matrix sets the frame's length."""
        with contextlib.suppress(InputError):  # the scenario says what is wrong, beside the key's name
            if isinstance(text := changes.get("code"), str) and isinstance(code := parse_code(text), AlistCode):
                return {"info_bits": code.tanner.info_bits}
        return {}

    def replace(self, **changes: Any) -> Self:
        changed = super().replace(**changes)
        for name in flattened(changes).keys() - changed.flat().keys():
            changed.warn_of_an_absent_plug_in(name)
        return changed

    def flat(self) -> dict[str, Any]:
        return {name: value for name, value in flattened(self.as_dict()).items() if name not in NESTED_KEYS}

    def plug_ins(self, key: str | None = None) -> tuple[PlugIn, ...]:
        """Lists the classes of a user's that it names: all of them, or those for one key."""
        named = (PlugIn(name, registry.find(own, name)) for own, name in named_in(vars(self)) if key in (own, None))
        return tuple(plug_in for plug_in in named if not registry.is_shipped(plug_in.implementation))

    def off_its_paper(self) -> dict[str, Any]:
        """Gives the keys whose values are not those of the scheme's paper."""
        usual = dict(self.read({"scheme": self.scheme}))
        return {key: value for key, value in self if key not in usual or value != usual[key]}

    def idle_keys(self) -> dict[str, str]:
        inside = shared_scheme(self, self.plug_ins()).network.idle_keys() if self.nodes or self.links else {}
        return super().idle_keys() | inside

    def warn_of_an_absent_plug_in(self, key: str) -> None:
        if key not in dict(self) and (owners := owners_of(key)):
            log.warning("%s has no effect, since it is a key of %s.", key, " and ".join(owners))

    @property
    def why_one_pass(self) -> str:
        return ""

    @property
    def has_feedback(self) -> bool:
        return False

    @property
    def adapts(self) -> bool:
        """It says whether link adaptation chooses the modulation and the code's rate."""
        return False

    def handicaps(self) -> list[str]:
        """Describes each pair of keys that were both asked for, and that suit each other badly."""
        return []

    def warn_of_its_waveform(self, reason: str) -> None:
        """Warns of a `waveform` on behalf of whatever passes symbols straight through the fading."""
        if self.waveform != Scenario.model_fields["waveform"].default:
            log.warning("waveform: %s has no effect, since %s.", self.waveform, reason)

    @property
    def budget(self) -> Budget:
        """It holds the energy and the air time that its scheme spends."""
        if _is_finding_a_budget.get():  # the scheme itself asks, while it is being made or measured
            return Budget(10 * math.log10(self.info_bits_per_symbol), math.nan, None)
        token = _is_finding_a_budget.set(True)
        try:
            budget: Budget = shared_scheme(self, self.plug_ins()).budget
        finally:
            _is_finding_a_budget.reset(token)
        return budget

    def snr_db(self, ebn0_db: float) -> float:
        """Gives Es/N0 at distance 1 from a node of 0 dB, for an Eb/N0 that leaves out tail, pilots and relays."""
        return self.budget.snr_db(numbers_of("ebn0_db", ebn0_db))

    def ebn0_db(self, snr_db: float) -> float:
        """Inverts `snr_db`."""
        return self.budget.ebn0_db(numbers_of("snr_db", snr_db))

    def ebn0_total_db(self, snr_db: float) -> float:
        """Gives Eb/N0 with the energy of tails, CRCs, pilots and relays counted, at each node's power."""
        return self.budget.ebn0_total_db(numbers_of("snr_db", snr_db))

    def throughput(self) -> float | None:
        """Gives the payload bits of all sources for each symbol of air time, if no frame is lost."""
        return self.budget.throughput

    @property
    def channel_code(self) -> Code:
        return self.codes[0]

    @property
    def codes(self) -> list[Code]:
        """It lists the sources' codes, or the one that all of them have."""
        return self.codes_at(self.given_rate)

    def codes_at(self, rate: str | None) -> list[Code]:
        return [parse_code(self.code, rate, self.model_extra)]

    @property
    def given_rate(self) -> str | None:
        """It is the key `code_rate` as that was set. The attribute of that name is the `nominal_rate`."""
        given: str | None = vars(self).get("code_rate")
        return given

    @property
    def nominal_rate(self) -> float:
        """It is the rate of the sources' code, without its tail."""
        return true_rate(self.channel_code, self.info_bits)

    @property
    def constellation(self) -> Constellation:
        return CONSTELLATIONS[self.modulation]

    @property
    def info_bits_per_symbol(self) -> float:
        return self.constellation.bits * self.nominal_rate

    @property
    def payload_bits(self) -> int:
        return self.info_bits - self.crc_bits

    def relay_gains_db(self) -> tuple[float, float]:
        """Gives the mean gains of the way from source 1 through the first relay: into it, and out of it."""
        scheme = shared_scheme(self, self.plug_ins())
        gains, relay = scheme.gains_db(), scheme.sources
        return gains[0, relay], gains[relay, scheme.network.sinks[0]]

    @property
    def clip(self) -> Clip:
        """It is the clip that `llr_clip` comes to."""
        if self.llr_clip == "auto":
            is_shipped = not any(changes_the_signals(own.implementation) for own in self.plug_ins())
            return FAST if is_shipped and self.clip_is_harmless() else UNCLIPPED
        return UNCLIPPED if self.llr_clip == "none" else Clip(self.llr_clip)

    def clip_is_harmless(self) -> bool:
        """Tells whether the fast form's clip leaves the error rates as they are. Say so only where a test shows it."""
        return False

    @property
    def relay_takes_weak_bursts(self) -> bool:
        return False

    @property
    def stops_early(self) -> bool:
        """It says whether a frame that is done takes no more iterations."""
        return self.channel_code.stops_early

    def decoder_states(self) -> int:
        return self.channel_code.states

    @property
    def size(self) -> float:
        """It is roughly how many times the work and the memory of the main paper's network a cycle takes."""
        return 1

    def effort(self) -> float:
        """Estimates the cost of a cycle, in states times steps. Studies size their batches by it."""
        return self.info_bits * max(self.decoder_states(), 8) * self.channel_code.passes * self.size

    @model_validator(mode="before")
    @classmethod
    def _start_from_the_paper(cls, values: dict[str, Any]) -> dict[str, Any]:
        return with_own_keys(with_nested_keys(cls.paper | values), cls.model_fields)

    @model_validator(mode="after")
    def _has_its_schemes_keys(self) -> Self:
        if not isinstance(self, registry.find("scheme", self.scheme).scenario_class):
            raise InputError(f"scheme: {self.scheme} has other keys; change the scheme with load_scenario")
        return self

    @model_validator(mode="after")
    def _plug_ins_agree(self) -> Self:
        for key, value in self:
            if not isinstance(value, Hashable):
                raise InputError(f"the key {key} is a {type(value).__name__}; declare it as a tuple, which is frozen")
        if self.plug_ins("code"):
            true_rate(self.channel_code, self.info_bits)  # which says so if the stated one is wrong
        return self

    @model_validator(mode="after")
    def _frame_fits(self) -> Self:
        if self.payload_bits < 1:
            raise InputError(
                f"info_bits: {self.info_bits} leaves no room beside crc_bits: {self.crc_bits}; "
                f"the least is {self.crc_bits + 1}"
            )
        if not self.plug_ins("code"):
            self.channel_code.length(self.info_bits)  # which refuses a frame that the code cannot have
        if self.decoder_states() * self.info_bits > MAX_TRELLIS_SIZE:
            raise InputError(
                f"info_bits: {self.info_bits} is too long for a decoder of {self.decoder_states()} states; "
                f"the limit is {MAX_TRELLIS_SIZE // self.decoder_states()}"
            )
        return self


class _RateAsANumber:
    """`scenario.code_rate` is the code's rate, whether or not the key of that name is set."""

    def __get__(self, scenario: Scenario | None, owner: type) -> float:
        if scenario is None:
            raise AttributeError("code_rate")  # so that subclasses inherit the key's default
        return scenario.nominal_rate

    def __set__(self, scenario: Scenario, value: object) -> None:
        raise AttributeError("a scenario is frozen")


Scenario.code_rate = _RateAsANumber()  # type: ignore[assignment]


def changes_the_signals(implementation: Any) -> bool:
    """Tells whether a user has written any method of it. Nobody can then know that the LLR clip does it no harm."""
    key = getattr(implementation, "key", "") if isinstance(implementation, type) else ""
    if key != "scheme":
        return key not in ("fading", "scheduler")
    own_classes = (kind for kind in implementation.__mro__[:-1] if not registry.is_shipped(kind) and kind is not ABC)
    return any(hasattr(member, "__get__") for kind in own_classes for member in vars(kind).values())


@lru_cache(maxsize=16)
def shared_scheme(scenario: Scenario, plug_ins: tuple[PlugIn, ...]) -> Any:
    """Schemes hold no state, so batches and blocks can share one. An edited plug-in gets a new one."""
    return scenario.build()
