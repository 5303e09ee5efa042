"""Relay links with joint network and channel decoding.

The names in `__all__` are the public interface, described in docs/python.md and docs/blocks.md. Each is imported
when first used, so that studies work without GNU Radio and the command line starts at once.
"""

import importlib
from typing import Any

__version__ = "1.2.0"

_EXPORTS = {
    "errors": ["InputError"],
    "schemes.loading": ["load_scenario"],
    "schemes.scenario": ["Scenario"],
    "schemes.scheme": ["Scheme", "Transmitter"],
    "network.schedule": ["Slot"],
    "channel.fading": ["Fading"],
    "channel.link": ["Link"],
    "schemes.shipped": ["Jncd", "load_plugin", "register"],
    "relaying.strategy": ["RelayReport", "RelayStrategy"],
    "harq.scheduler": ["Grant", "RoundState", "Scheduler"],
    "coding.code": ["Code"],
    "channel.signals": ["Reception", "Transmission"],
    "coding.llrs": ["decode", "encode"],
    "api": ["plot", "sweep"],
    "study.point": ["Point"],
    "study.results": ["read_results"],
    "blocks.fixed": ["needs_restart"],
    "blocks.frames.streams": ["item_lengths"],
    "blocks.link.nodes": ["Destination", "Relay", "Source"],
    "blocks.link.network": ["FadingNetwork"],
    "blocks.link.feedback": ["FeedbackNetwork"],
    "blocks.link.framer": ["Framer"],
    "blocks.link.deframer": ["Deframer"],
    "blocks.link.sampling": ["FramesToSamples", "SamplesToFrames"],
    "blocks.link.random_frames": ["RandomFrames"],
    "blocks.link.error_counter": ["ErrorCounter"],
    "blocks.link.constellation_tap": ["ConstellationTap"],
    "blocks.link.parts": [
        *("ChannelEstimator", "DfRelay", "DmfRelay", "EncoderMapper", "HeaderExtraction", "HeaderInsertion"),
        *("JncdDecoder", "PilotInsertion", "SoftDemapper"),
    ],
    "blocks.radio.transmitters": ["RadioNode", "RadioRelay", "RadioSource"],
    "blocks.radio.destination": ["RadioDestination"],
    "blocks.radio.devices.device": ["Device"],
    "blocks.radio.air": ["AirSink", "AirSource"],
    "blocks.radio.continuous": ["BurstsToStream"],
    "blocks.displays.picture_source": ["PictureSource"],
    "blocks.displays.picture_display": ["PictureDisplay"],
    "blocks.displays.status_display": ["StatusDisplay"],
    "radio.emulator.service": ["simulated_air"],
}
_MODULE_OF = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_MODULE_OF[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
