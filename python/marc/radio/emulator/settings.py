"""The settings of the simulated air. The defaults are meant to be as unkind as real radios."""

import logging
import math
from collections.abc import Mapping
from typing import Any, Literal

from pydantic import Field

from ...config.settings import Settings, idle_if
from ...schemes.scenario import Scenario

log = logging.getLogger(__name__)

_RELATIVE = ["dB, up to 0; -.inf for none"]


class AirSettings(Settings):
    sample_rate: float = Field(1e6, ge=1e3, le=1e9, description="Samples a second")
    carrier_hz: float = Field(1.25e9, ge=0, le=1e11, description="Turns an oscillator's error into hertz")
    oscillator_ppm: float = Field(
        10, ge=0, le=100, description="Each node's carrier and sample clock err by up to this, either way"
    )
    shared_clock: bool = Field(False, description="No oscillator error, and device times within microseconds")
    start_offset_seconds: float = Field(1, ge=0, le=1e9, description="Device times start up to this far apart")
    phase_noise_degrees: float = Field(1, ge=0, le=90, description="RMS, at each end of a link")
    phase_noise_hz: float = Field(1000, ge=0.01, le=1e6, description="Its bandwidth")
    dc_db: float = Field(-30, le=0, description="DC, relative to the strongest mean signal", examples=_RELATIVE)
    iq_gain_db: float = Field(0.2, ge=0, le=6, description="Gain imbalance between the rails")
    iq_phase_degrees: float = Field(1, ge=0, le=45, description="Their phase imbalance")
    converter_bits: int = Field(12, ge=0, le=24, description="Converters clip at 1; 0 makes them ideal")
    level_dbfs: float = Field(-20, ge=-100, le=40, description="A receiver's strongest mean signal, with noise")
    overflows_per_second: float = Field(0, ge=0, le=100, description="Each loses up to 10 ms of samples")
    late_share: float = Field(0, ge=0, le=1, description="Of bursts, which are dropped and reported")
    delay_seconds: float = Field(1e-6, ge=0, le=1e-4, description="Each link's delay is drawn up to this")
    echo_db: float = Field(-12, le=0, description="The echo, relative to the direct ray", examples=_RELATIVE)
    echo_symbols: float = Field(0.25, ge=0, le=8, description="How late it comes")
    fading: Literal["burst", "continuous"] = Field("burst", description="Independent for each burst, or not")
    doppler_hz: float = Field(2, ge=0, le=1000, description="The largest Doppler shift")
    source_source_gain_db: float = Field(10, ge=-100, le=30, description="Of the sixth link, source 1 to source 2")
    blocked: Literal["none", "source1", "source2"] = Field("none", description="A direct link that is cut")

    def idle_keys(self) -> dict[str, str]:
        return {
            **idle_if(self.shared_clock, "shared_clock: true overrides it", "oscillator_ppm", "start_offset_seconds"),
            **idle_if(not self.phase_noise_degrees, "phase_noise_degrees: 0 has no bandwidth", "phase_noise_hz"),
            **idle_if(self.echo_db == -math.inf, "echo_db: -.inf has no echo", "echo_symbols"),
        }


def air_settings(changes: Mapping[str, Any], scenario: Scenario, base: Mapping[str, Any] | None = None) -> AirSettings:
    """With a warning for each change that has no effect."""
    settings = AirSettings.read(base or {}).replace(**changes)
    if scenario.fading == "awgn" and settings.doppler_hz != AirSettings.model_fields["doppler_hz"].default:
        log.warning("doppler_hz: %g has no effect, since the scenario has fading: awgn.", settings.doppler_hz)
    return settings


IDEAL_RADIOS: dict[str, Any] = {
    "shared_clock": True,
    "start_offset_seconds": 0,
    "phase_noise_degrees": 0,
    "dc_db": -math.inf,
    "iq_gain_db": 0,
    "iq_phase_degrees": 0,
    "converter_bits": 0,
    "echo_db": -math.inf,
}
