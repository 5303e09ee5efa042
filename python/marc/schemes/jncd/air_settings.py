"""Which `jncd` settings can go on the air, and on which of them the two ends must agree."""

import logging
from typing import Any

from ...coding.codes import portable_text
from ...coding.ldpc.code import UNSPLIT, NrLdpcCode
from ...errors import InputError
from .settings import JncdScenario

_SHARED_KEYS = (
    *("code", "info_bits", "crc_bits", "modulation", "fading_blocks"),
    *("pilots", "algorithm", "header_bits", "header_scale", "interleaver"),
)
_PILOTS_FOR_A_REPORT = 5

log = logging.getLogger(__name__)


def nearest_on_air(settings: JncdScenario) -> JncdScenario:
    if settings.relay_error == "genie" and not settings.feedback:
        raise InputError(
            "relay_error: genie needs the true bits, which no radio has; allowed: formula, posterior, blind"
        )
    if isinstance(code := settings.channel_code, NrLdpcCode) and code.splits(settings.info_bits):
        log.warning("code: nr-ldpc becomes %s, since a frame on the air has one code block.", UNSPLIT)
        settings = settings.derive(code=UNSPLIT)
    if settings.feedback:
        return settings
    if not settings.pilots and _reports_in_pilots(settings):
        log.warning(
            "pilots: 0 becomes %d, since relay: %s reports in a frame's pilots.", _PILOTS_FOR_A_REPORT, settings.relay
        )
        settings = settings.derive(pilots=_PILOTS_FOR_A_REPORT)
    if settings.header_bits != "exact":
        return settings
    if not settings.has_room_for_pe:
        return settings.derive(header_bits=0)
    log.warning(
        "header_bits: exact cannot go on the air, and becomes header_bits: 0 with learn_relay_error: true. "
        "The destination learns the relay's Pe, so relay_error does not reach it."
    )
    return settings.derive(header_bits=0, learn_relay_error=True)


def shared_keys(settings: JncdScenario) -> dict[str, Any]:
    """The later keys count only where they change what is sent, so that every older digest stays."""
    later = {
        "code_rate": settings.given_rate if "code_rate" not in settings.idle_keys() else None,
        "relay": settings.relay if _reports_in_pilots(settings) else None,
        "network_coding": "separate" if settings.has_relay and not settings.network_coding else None,
        "relay_redundancy": "redundancy" if settings.sends_redundancy else None,
        "traffic": "two-way" if settings.traffic == "two-way" else None,
        "simultaneous": "simultaneous" if settings.simultaneous else None,
    }
    keys = {key: getattr(settings, key) for key in _SHARED_KEYS} | {"fading_blocks": settings.blocks}
    keys |= {"interleaver": settings.interleaver_kind, "code": portable_text(settings.code).replace(UNSPLIT, "nr-ldpc")}
    return keys | {key: value for key, value in later.items() if value}


def _reports_in_pilots(settings: JncdScenario) -> bool:
    return settings.relay_forwards != "bits" or (
        settings.strategy_class is not None and settings.strategy_class.flags_in_frames
    )
