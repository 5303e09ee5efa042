"""The block that shows the demonstration's pictures as they arrived."""

import time
from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arguments import check_range, numbered, typed
from ...arrays import Array, Reals
from ...errors import InputError
from ...schemes.jncd.on_demand import OnDemand
from ...schemes.scenario import Scenario
from ...schemes.scheme import Scheme, built
from ..frames import streams
from ..frames.adapter import Ports, SchemeBlock
from ..wiring import Wiring
from . import air_time
from .compared import ALONE, FIXED, ON_DEMAND
from .drawings import drawings
from .picture_source import SOURCES, PictureSource, format_for
from .qt import require_qt

HISTORY_SECONDS = 30
_AVERAGED_SECONDS = 2.0
_STEP_SECONDS = 0.25
_ROUNDS_KEPT = 64


class PictureDisplay(SchemeBlock):
    """Shows what became of a `PictureSource`'s pictures, with half a minute of goodput and losses, and who sends.

    Its inputs are `decisions`: both sources' with the relay, and then both sources' without it. With `on_demand`,
    a `FeedbackNetwork`'s two `decisions` and its `rounds` follow.

    Args:
        scenario: The `Scenario` of the link with the relay.
        blocked: The number of the source whose direct link is drawn as cut, or 0.
        on_demand: The `Scenario` of that `FeedbackNetwork`, with frames of the same size; or None.

    >>> display = marc.PictureDisplay(marc.load_scenario())
    >>> display.picture(source=1, with_relay=True).shape  # `display.widget()` is its window
    (150, 200, 3)
    """

    ignores_tags = is_end = True
    follows_scenario = False
    shows_pictures = True  # so a `PictureSource` waits for it

    @typed
    def __init__(self, scenario: Scenario, blocked: int = 0, on_demand: Scenario | None = None) -> None:
        self._format, self.links = format_for(scenario), range(ON_DEMAND + (on_demand is not None))
        self._with_feedback = None if on_demand is None else _with_feedback(on_demand, scenario)
        super().__init__(scenario)
        self.set_blocked(blocked)
        self.sender: PictureSource | None = None  # once the graph runs
        self._drawings = np.array(list(map(self._format.payloads, drawings())))
        self._received = np.zeros((len(self.links), *self._drawings.shape), np.uint8)  # by link and source
        self._is_wrong = np.ones(self._received.shape[:-1], bool)
        self._counts: deque[tuple[float, Reals]] = deque()  # when; and by link, the cycles, air time and errors
        self._rounds: deque[Reals] = deque(maxlen=_ROUNDS_KEPT)

    def ports(self, scheme: Scheme) -> Ports:
        rounds = [streams.rounds(self._with_feedback)] if self._with_feedback else []
        return [streams.decisions(scheme)] * len(self.links) * SOURCES + rounds, ()

    @typed
    def set_blocked(self, blocked: int) -> None:
        check_range("blocked", blocked, 0, SOURCES)
        self.blocked = blocked

    @typed
    def set_on_demand(self, on_demand: Scenario | None) -> None:
        """Follows a change of the `FeedbackNetwork`'s scenario."""
        if (on_demand is None) != (self._with_feedback is None):
            raise InputError("adding or removing on_demand needs a restart of the flowgraph")
        self._with_feedback = None if on_demand is None else _with_feedback(on_demand, self.scheme.settings)

    def begin(self, wiring: Wiring, resumed: bool) -> None:
        super().begin(wiring, resumed)
        self.sender = next((block for block in self.chained() if isinstance(block, PictureSource)), None)

    def process(self, *batches: Array) -> Sequence[Any]:
        places, now = self._format.places(self.cycles), time.monotonic()
        decisions = np.array(batches[: len(self.links) * SOURCES])[:, : self._received.shape[-1]]
        payloads = decisions.swapaxes(1, 2).reshape(len(self.links), SOURCES, len(places), -1)
        sent = self.sender.now_and_before if self.sender else [self._drawings]
        is_wrong = np.all([(payloads != own[:, places]).any(axis=-1) for own in sent], axis=0)
        self._received[:, :, places], self._is_wrong[:, :, places] = payloads, is_wrong
        symbols = [len(places) * sum(slot.symbols for slot in self.air_time(link).rounds[0]) for link in (FIXED, ALONE)]
        if self._with_feedback:
            self._rounds.extend(batches[-1].T[-_ROUNDS_KEPT:].copy())
            symbols.append(batches[-1][0].sum())
        self._counts.append((now, np.column_stack([[len(places)] * len(symbols), symbols, is_wrong.sum(axis=-1)])))
        while self._counts[0][0] < now - HISTORY_SECONDS - _AVERAGED_SECONDS:
            self._counts.popleft()
        self.delivered = max(self.delivered, self.cycles.stop)
        return ()

    def picture(self, source: int, with_relay: bool, on_demand: bool = False) -> Array:
        """Gives a source's picture as it has arrived, of shape (rows, columns, colours). Sources count from 1."""
        return self._format.picture(self._received[self._place(source, with_relay, on_demand)])

    def spoilt_share(self, source: int, with_relay: bool, on_demand: bool = False) -> float:
        """Gives the share of wrong frames among those that now make up a source's picture."""
        return float(self._is_wrong[self._place(source, with_relay, on_demand)].mean())

    def history(self) -> tuple[Reals, Reals]:
        """Gives times up to now, in seconds, and each input's FER in the 2 s before each; NaN with no frames."""
        ends, (cycles, _, *errors) = self._averages()
        return ends, np.stack(errors / cycles, axis=1).reshape(-1, len(ends))

    def goodputs(self) -> Reals:
        """Gives each link's goodput in bits a symbol at those times: with the relay, without it, and on demand."""
        cycles, symbols, *errors = self._averages()[1]
        return np.asarray((SOURCES * cycles - sum(errors)) * self._received.shape[-1] / symbols)

    def air_time(self, link: int) -> air_time.AirTime:
        """Gives the mode and the latest slots of one of those links, which count from 0."""
        if link == ON_DEMAND and self._with_feedback:
            return air_time.on_demand(self._with_feedback, list(self._rounds))
        return air_time.in_fixed_slots(self.scheme, with_relay=link == FIXED)

    def widget(self) -> Any:
        """Makes a new Qt widget that shows all that."""
        require_qt()
        from .picture_window import PictureWindow  # only a program with a window needs Qt

        return PictureWindow(self)

    def _averages(self) -> tuple[Reals, Reals]:
        """Gives times up to now, and the counts of the 2 s before each, by kind, link and time."""
        ends, counts = np.arange(-HISTORY_SECONDS, 1e-9, _STEP_SECONDS), list(self._counts)
        ages = np.array([when for when, _ in counts]) - time.monotonic()
        sums = np.cumsum([np.zeros((len(self.links), 2 + SOURCES)), *(own for _, own in counts)], axis=0)
        within = (sums[np.searchsorted(ages, ends)] - sums[np.searchsorted(ages, ends - _AVERAGED_SECONDS)]).T
        return ends, np.where(within[0] > 0, within, np.nan)

    def _place(self, source: int, with_relay: bool, on_demand: bool) -> tuple[int, int]:
        if on_demand and not (with_relay and self._with_feedback):
            raise InputError("on_demand needs with_relay, and a display that was made with on_demand")
        return ON_DEMAND if on_demand else FIXED if with_relay else ALONE, numbered("source", source, SOURCES)


def _with_feedback(scenario: Scenario, beside: Scenario) -> OnDemand:
    if not isinstance(scheme := built(scenario), OnDemand):
        raise InputError("on_demand needs a scenario with feedback: true")
    if (scheme.sources, scenario.info_bits, scenario.crc_bits) != (SOURCES, beside.info_bits, beside.crc_bits):
        raise InputError(f"on_demand needs two sources, info_bits: {beside.info_bits} and crc_bits: {beside.crc_bits}")
    return scheme
