"""Watches the real radio around a running node. Its drivers report neither that it has died nor a lost reference."""

import contextlib
import logging
import re
import threading
import time
from collections import Counter
from collections.abc import Callable
from typing import Any

from ...radio.mac.health import SILENT_SECONDS
from ..wiring import Wiring
from .drivers.chain import DRIVER_ERRORS, RfChain
from .drivers.clock import unlocked_sensors
from .drivers.soapy import SoapyChain
from .drivers.traits import OPENED
from .drivers.usrp import UsrpChain

_LOOKS_A_SECOND = 4
_SOURCES: dict[str, type[RfChain]] = {"usrp_source": UsrpChain, "source": SoapyChain}  # by the blocks' names
_SINKS: dict[str, type[RfChain]] = {"usrp_sink": UsrpChain, "sink": SoapyChain}

log = logging.getLogger(__name__)


def radio_source_of(node: Any, wiring: Wiring) -> str | None:
    """Gives the alias of the USRP or Soapy source whose samples reach `node` through stock blocks, or None."""
    return next(
        (block for block in wiring.upstream(node) if isinstance(block, str) and _name_in(block) in _SOURCES), None
    )


def transmitters_of(node: Any, wiring: Wiring) -> list[RfChain]:
    """Lists the channels of the USRP or Soapy sink that gets the bursts of `node`, if that block is known."""
    for alias in wiring.downstream(node):
        if isinstance(alias, str) and _name_in(alias) in _SINKS and (sink := wiring.stock_block(alias)) is not None:
            return [_SINKS[_name_in(alias)](sink, "transmitter", port) for port in range(len(wiring.writers(alias)))]
    return []


def _name_in(alias: str) -> str:
    return re.sub(r"\d+$", "", alias)


class RadioWatch:
    """It watches a radio, and calls `give_up` if `progress()`, which moves while samples come, stays the same."""

    def __init__(
        self,
        source: str,
        wiring: Wiring,
        progress: Callable[[], object],
        counts: Counter[str],
        give_up: Callable[[], None],
    ) -> None:
        block = wiring.stock_block(source)
        self._radio = None if block is None else _SOURCES[_name_in(source)](block, "receiver")
        self._progress, self._counts, self._give_up = progress, counts, give_up
        self._is_locked: bool | None = None
        self._traits = OPENED.get(source)
        self._stopped = threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()

    def stop(self) -> None:
        self._stopped.set()

    def _watch(self) -> None:
        """Checks the radio until stopped. It counts looks, not time, so a suspended program sees no dead radio."""
        before, silent_looks, checked = None, 0, time.monotonic()
        while not self._stopped.wait(1 / _LOOKS_A_SECOND):
            now = self._progress()
            before, silent_looks = now, silent_looks + 1 if now == before else 0
            if silent_looks >= SILENT_SECONDS * _LOOKS_A_SECOND:
                self._give_up()
                return
            if self._radio and not silent_looks and time.monotonic() > checked + 1:
                checked = time.monotonic()
                with contextlib.suppress(*DRIVER_ERRORS):  # if it has died, its silence will say so
                    self._check_lock(self._radio)

    def _check_lock(self, radio: RfChain) -> None:
        if self._traits and not self._traits.has_a_reference:
            return
        unlocked, at = unlocked_sensors(radio), time.strftime("%X")
        if self._is_locked is None:
            if unlocked and not self._traits and radio.clock() == "gpsdo":
                return  # an N210 selects its GPSDO unasked, so only a fix that is lost is a fault
            self._is_locked = True
        if unlocked and self._is_locked:
            self._counts["lock lost"] += 1
            log.warning(
                "The radio has lost the lock to its %s clock (%s is false at %s). Carrier and slots will drift.",
                *(radio.clock(), unlocked[0], at),
            )
        elif not unlocked and not self._is_locked:
            log.warning("The radio is locked again at %s. With shared timing, restart this node.", at)
        self._is_locked = not unlocked
