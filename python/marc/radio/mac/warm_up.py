"""Loads the kernels before a node goes on the air, where the wait would lose samples."""

import numpy as np

from ...schemes.scheme import run_source
from .air_format import AirFormat
from .nodes import DestinationNode, RelayNode


def warm_up(link: AirFormat) -> None:
    payload = np.zeros((link.scheme.settings.payload_bits, link.waveform.frames), np.uint8)
    burst = link.waveform.modulate(link.header(0, (1, 0), 0), run_source(link.scheme, 0, payload).symbols)
    samples = np.concatenate([burst, np.zeros(link.period, np.complex64)])
    destination = DestinationNode(link, lambda cycles, decisions: None)
    destination.feed(0, samples)
    destination.flush()
    if link.has_relay:
        RelayNode(link).feed(0, samples)
