"""What the simulated air makes of a scenario's links, and which it cannot have."""

import logging
import math
from dataclasses import replace

import numpy as np

from ...channel.link import Link
from ...config.settings import shown
from ...errors import InputError
from ...schemes.scenario import Scenario
from ...schemes.scheme import Scheme, built
from ..formats.air_format import waveform_on_air
from ..formats.framing import is_format_1
from ..waveforms.kinds import WAVEFORMS
from .settings import AirSettings

_LARGEST_GAIN_DB = 30  # what an error-free link becomes: a converter has to hold the other links too
_OF_A_MERE_RECEIVER = "destination_rate", "tuning_offset_hz", "swapped_iq"
_OF_THE_DESTINATION = "slips_per_second", "swing_db", "agc_seconds", "squelch_db"

log = logging.getLogger(__name__)


def check_pairing(scenario: Scenario, settings: AirSettings) -> None:
    kind = WAVEFORMS[waveform := waveform_on_air(scenario)]
    settings.check_band(kind)
    gap = abs(settings.neighbour_hz) - settings.neighbour_width_hz / 2
    if settings.neighbour_db > -math.inf and gap < kind.half_band * settings.sample_rate:
        log.warning("The neighbour overlaps the signal; a larger neighbour_hz would put it beside.")
    fades_across_the_band = waveform == "ofdm" and settings.has_delay_line
    if scenario.fading == "fast" or (scenario.blocks > 1 and not fades_across_the_band):
        raise InputError(
            "the simulated air fades burst by burst; allowed: fading: awgn, or block with fading_blocks: 1. "
            "Several fades in a frame need waveform: ofdm and a tdl model of multipath"
        )
    scheme = built(scenario)
    _check_the_network(scheme, settings)
    for number, link in enumerate(scheme.links):
        if type(link) is not Link:
            raise InputError(
                f"the simulated air cannot imitate links[{number}] of scheme {scenario.scheme}; allowed: a plain Link"
            )
        if settings.has_delay_line and link.fades and (law := next(filter(None, link.laws), None)):
            raise InputError(
                f"{law.name} is not allowed with multipath: {settings.multipath}, which sets how each ray "
                "fades; tdl-d has a line of sight"
            )


def _check_the_network(scheme: Scheme, settings: AirSettings) -> None:
    usual = AirSettings.read({})
    if settings.blocked != "none" and settings.blocked not in scheme.network.names:
        raise InputError(f"blocked: {settings.blocked} is not in this network, which has {scheme.sources} sources")
    if is_format_1(scheme):
        return
    if settings.source_source_gain_db != usual.source_source_gain_db:
        log.warning("source_source_gain_db has no effect, since no source of this network listens to another.")
    has_destination = scheme.network.destination in scheme.network.sinks
    for key in (*_OF_A_MERE_RECEIVER, *(() if has_destination else _OF_THE_DESTINATION)):
        if getattr(settings, key) != getattr(usual, key):
            reason = "this network's destination transmits too" if has_destination else "there is no destination"
            raise InputError(f"{key}: {shown(getattr(settings, key))} is not allowed, since {reason}")


def with_gains_of_the_air(scenario: Scenario) -> Scenario:
    """Gives the scenario with no link stronger than the air allows, and warns of each that was."""
    scheme, changes = built(scenario), {}
    network = scheme.network
    for (sender, receiver), gain_db in scheme.gains_db().items():
        if scheme.transmitters[sender].energy and gain_db > _LARGEST_GAIN_DB + 1e-9:
            is_plain = not (scenario.nodes or scenario.links or scenario.plug_ins("scheme"))
            key = f"links.{network.names[sender]}-{network.names[receiver]}.gain_db"
            key = (is_plain and network.gain_key(sender, receiver)) or key
            changes[key] = gain_db - network.power_db(sender), _LARGEST_GAIN_DB - network.power_db(sender)
    for key, (before, after) in changes.items():
        log.warning("%s: %.3g becomes %.3g, the most that the simulated air has.", key, before, after)
    return scenario.derive(**{key: after for key, (_, after) in changes.items()})


def links_of_the_air(scenario: Scenario, settings: AirSettings) -> dict[tuple[int, int], Link]:
    """Gives a link for each sender and receiver between which the scenario has a path, unless that is blocked.

    In air format 1, source 2 also hears source 1. In later ones, each path has a way back with the same mean gain.
    """
    scheme, links = built(with_gains_of_the_air(scenario)), {}
    if is_format_1(scheme):
        between_sources = Link(1, (0,), (settings.source_source_gain_db,), np.zeros(1, np.int32))
        links[0, 1] = scheme.network.completed(between_sources)
    for link in scheme.links:
        for sender, gain_db, path in zip(link.transmitters, link.gains_db, link.paths, strict=True):
            links[sender, link.receiver] = replace(link, transmitters=(sender,), gains_db=(gain_db,), paths=(path,))
    if not is_format_1(scheme):
        links = {ends[::-1]: link for ends, link in links.items()} | links
    blocked = scheme.network.names.index(settings.blocked) if settings.blocked != "none" else None
    cut = set() if blocked is None else {blocked, scheme.network.sinks[blocked]}
    return {ends: link for ends, link in links.items() if set(ends) != cut and link.gains_db[0] > -math.inf}


def mean_power(link: Link) -> float:
    return float(10 ** (min(link.gains_db[0], _LARGEST_GAIN_DB) / 10))
