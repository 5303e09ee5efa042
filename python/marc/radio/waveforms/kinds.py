"""The waveforms, by their values of the scenario key `waveform`."""

from .ofdm.waveform import Ofdm
from .single_carrier.waveform import SingleCarrier
from .waveform import Waveform

WAVEFORMS: dict[str, type[Waveform]] = {"single-carrier": SingleCarrier, "ofdm": Ofdm}
USUAL_WAVEFORM = WAVEFORMS["single-carrier"]  # also the narrowest
WIDEST_WAVEFORM = max(WAVEFORMS.values(), key=lambda kind: kind.half_band)
