"""Bursts that a radio already holds cannot be called back. They can only go out at almost the least gain."""

import contextlib
from collections.abc import Iterable

from .chain import DRIVER_ERRORS, RfChain

_ABOVE_THE_LEAST_DB = 0.75  # so that a gain that is set meanwhile can be told from it
_muted: dict[tuple[str, int], tuple[float, float]] = {}  # by the sink's alias and channel: its gain before, and since


def mute(transmitters: Iterable[RfChain]) -> None:
    for own in transmitters:
        with contextlib.suppress(*DRIVER_ERRORS):  # it may be stopping because the radio has died
            key, quiet = (own.block.alias(), own.channel), own.gains()[0].least + _ABOVE_THE_LEAST_DB
            if (before := own.gain()) > quiet and before != _muted.get(key, (None, None))[1]:
                _muted[key] = before, own.try_gain(quiet)


def unmute(transmitters: Iterable[RfChain]) -> None:
    for own in transmitters:
        before, since = _muted.pop((own.block.alias(), own.channel), (0, None))
        if since is not None and own.gain() == since:
            own.try_gain(before)
