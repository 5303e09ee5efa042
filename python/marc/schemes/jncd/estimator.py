"""`refine_channel` and `demapper_feedback`: a better look at a frame, once something is known about its code bits."""

from collections.abc import Sequence

from ...arrays import Soft
from ...modem.demapper import demap
from ...modem.estimation import refine_gains
from ...modem.frame import Frame
from ...modem.tracking import corrected, track_channel
from ..two_source.observations import Observation
from .settings import JncdScenario


class DecisionDirectedEstimator:
    def __init__(self, settings: JncdScenario, frames: Sequence[Frame]) -> None:
        self._refines_gains, self._feeds_back = settings.refines_gains, settings.feeds_back
        self._clip = settings.clip
        self.active = self._refines_gains or self._feeds_back
        self._frames = frames

    def refine(self, node: int, received: Observation, extrinsic: Soft | None) -> Observation:
        """New soft bits. The estimate stays the pilots' own, so that no round counts the data twice."""
        frame, (samples, noise, gains, weight, _) = self._frames[node], received.estimate
        refined_gains = corrections = None
        if self._refines_gains and len(gains) == frame.gains:
            latest = gains if received.refined_gains is None else received.refined_gains
            gains = refined_gains = refine_gains(frame, samples, noise, latest, extrinsic, gains, weight)
        elif self._refines_gains:
            corrections = track_channel(frame, samples, noise, gains, weight[0], extrinsic, received.corrections)
            samples, gains = corrected(frame, samples, gains, corrections)
        prior = extrinsic if self._feeds_back else None
        soft = demap(frame, samples, gains, noise, self._clip.form, prior)
        return Observation(received.estimate, self._clip.limit(soft), refined_gains, corrections)
