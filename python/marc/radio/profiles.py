"""Air profiles: frozen, numbered sets of the link settings that both ends must agree on."""

import hashlib
import logging
from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from ..schemes.jncd.scheme import Jncd
from ..schemes.jncd.settings import JncdScenario
from ..schemes.loading import load_scenario
from ..schemes.scenario import Scenario
from .burst import BurstLayout
from .burst_header import BurstHeader
from .packets import with_crc

MAX_FRAME_SYMBOLS = 8448  # in a longer burst, sample clocks 20 ppm apart drift further than the equaliser follows

# Never change an entry: recordings name it. The order of the keys is part of the digest.
PROFILES: dict[int, dict[str, Any]] = {
    1: {
        "code": "1,15/13",
        "info_bits": 1021,
        "crc_bits": 32,
        "modulation": "16qam",
        "fading_blocks": 1,
        "pilots": 5,
        "algorithm": 2,
        "header_bits": 0,
        "header_scale": "log",
        "interleaver": "dealt",
    }
}

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class AirFormat:
    scheme: Jncd
    layout: BurstLayout
    profile: int
    digest: int

    def header(self, node: int, runs: tuple[int, int], cycle: int, delay: int = 0) -> BurstHeader:
        return BurstHeader(self.profile, self.digest, node, delay, *runs, cycle)

    def matches(self, header: BurstHeader) -> bool:
        return (header.profile, header.digest) == (self.profile, self.digest)


def air_format(scenario: Scenario, *, packets: bool = True) -> AirFormat:
    """The format in which a scenario goes on the air. Frames that carry `packets` get a CRC-32."""
    settings = with_crc(scenario) if packets else scenario
    if not isinstance(settings, JncdScenario):
        raise InputError(f"scheme: {scenario.scheme} has no air format; allowed: jncd")
    if settings.relay_error == "genie":
        raise InputError(
            "relay_error: genie needs the true bits, which no radio has; allowed: formula, posterior, blind"
        )
    if settings.header_bits == "exact":
        log.warning(
            "header_bits: exact cannot go on the air, and becomes header_bits: 0 with learn_relay_error: true. "
            "The destination learns the relay's Pe, so relay_error has no effect."
        )
        settings = settings.derive(header_bits=0, learn_relay_error=True)
    if settings.fading == "fast":
        raise InputError("fading: fast has no air format; allowed: block, awgn")
    scheme = settings.build()
    symbols = max(frame.length for frame in scheme.frames)
    if symbols > MAX_FRAME_SYMBOLS:
        raise InputError(
            f"info_bits: {settings.info_bits} makes frames of {symbols} symbols; "
            f"on the air the limit is {MAX_FRAME_SYMBOLS}"
        )
    shared = {key: getattr(settings, key) for key in PROFILES[1]} | {"fading_blocks": settings.blocks}
    profile = next((number for number, keys in PROFILES.items() if keys == shared), 0)
    digest = hashlib.sha256(" ".join(map(str, shared.values())).encode()).digest()
    return AirFormat(scheme, BurstLayout(symbols), profile, int.from_bytes(digest[:2]))


def announced_format(header: BurstHeader) -> AirFormat | None:
    """The shipped profile that a burst names, with today's best receiver."""
    if header.profile not in PROFILES:
        return None
    found = air_format(load_scenario("default", **PROFILES[header.profile]))
    return found if found.matches(header) else None


def describe_mismatch(header: BurstHeader, expected: AirFormat | None) -> str:
    sent = f"air profile {header.profile}" if header.profile else f"settings of their own (digest {header.digest:04x})"
    if header.profile and header.profile not in PROFILES:
        return f"bursts use {sent}, which this gr-marc does not know; upgrade it"
    if expected is None:
        return f"bursts use {sent}; give the senders' --scenario and --set"
    mine = f"profile {expected.profile}" if expected.profile else f"digest {expected.digest:04x}"
    return f"settings mismatch: bursts use {sent}, and this node {mine}; use the senders' --scenario and --set"
