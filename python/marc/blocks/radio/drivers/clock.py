"""A reference from outside. A radio that has lost it runs on without an error, so its sensors have to be read."""

import logging
import time

from ....errors import InputError
from .chain import RfChain

_SENSORS = {"external": ["ref_locked"], "gpsdo": ["gps_locked", "ref_locked"], "mimo": ["mimo_locked"]}
_CURES = {
    "gps_locked": "give the GPS antenna a view of the sky; a cold start takes minutes, so raise --lock-seconds",
    "ref_locked": "check the 10 MHz cable and its level",
}

log = logging.getLogger(__name__)


def unlocked_sensors(radio: RfChain) -> list[str]:
    return [name for name in _sensors(radio) if not radio.read_sensor(name)]


def wait_for_lock(radio: RfChain, seconds: float) -> None:
    started, has_told = time.monotonic(), False
    if not _sensors(radio):
        log.warning("This radio has no sensor that says whether it is locked to its %s clock.", radio.clock())
    while unlocked := unlocked_sensors(radio):
        waited = time.monotonic() - started
        if waited > seconds:
            raise InputError(
                f"clock: {radio.clock()} did not lock in {seconds:g} s ({unlocked[0]} is false); {_CURES[unlocked[0]]}"
            )
        if waited > 1 and not has_told:
            has_told = True
            log.warning("Waiting up to %g s for the radio to lock to its %s clock.", seconds, radio.clock())
        time.sleep(0.1)


def _sensors(radio: RfChain) -> list[str]:
    return [name for name in _SENSORS.get(radio.clock(), ()) if name in radio.sensors()]
