"""What can be changed on a simulated air while it runs."""

from collections.abc import Mapping
from typing import Any, get_args

from ...channel.link import checked_level
from ...config.settings import suggest
from ...config.typed_text import parse_number
from ...errors import InputError
from ...network.keys import NetworkKeys
from ...schemes.scenario import Scenario
from ...schemes.scheme import built
from ..formats.air_format import antennas_of
from ..formats.roles import names_on_air
from .air import Air
from .settings import AirSettings

_OF_THE_RADIOS = {"sample_rate", "destination_rate", "shared_clock", "oscillator_ppm", "start_offset_seconds"}
_OF_THE_LINKS = NetworkKeys.model_fields.keys() - {"fading_blocks"}
_AIRS_FADING = get_args(AirSettings.model_fields["fading"].annotation)  # the scenario has a key of that name too


def change_air(air: Air, changes: Mapping[str, Any]) -> None:
    """Changes `ebn0`, the air's own keys, or the scenario's keys of its links. If one is refused, none is changed."""
    own, of_the_links, snr_db = {}, {}, air.snr_db
    for key, value in changes.items():
        if key in ("ebn0", "ebn0_db"):
            snr_db = air.scenario.snr_db(checked_level(key, _level(key, value)))
        elif key in _OF_THE_RADIOS:
            raise InputError(f"{key} cannot change while the radios run; start the air again with it")
        elif key in AirSettings.model_fields and (key != "fading" or value in _AIRS_FADING):
            own[key] = value
        elif key.partition(".")[0] in _OF_THE_LINKS:
            of_the_links[key] = value
        else:
            known = ["ebn0", *sorted(AirSettings.model_fields.keys() - _OF_THE_RADIOS | _OF_THE_LINKS)]
            raise InputError(f"{key} is no key of a running air or its links; {suggest(key, known)}")
    air.change(air.scenario.replace(**of_the_links), air.settings.replace(**own), snr_db)


def change_scenario(air: Air, scenario: Scenario) -> None:
    scheme = built(scenario)
    antennas = [antennas_of(scheme, node) for node in range(len(scheme.network.names))]
    if (names_on_air(scheme.network), antennas) != (air.names, air.antennas):
        raise InputError("the nodes and their antennas cannot change while the radios run; start the air again")
    air.change(scenario, air.settings, air.snr_db - air.scenario.snr_db(0) + scenario.snr_db(0))


def _level(key: str, value: Any) -> float:
    try:
        return parse_number(str(value))
    except InputError as error:
        raise InputError(f"{key}: {value}: {error}") from None
