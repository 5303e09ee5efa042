"""Studies: the scenarios and SNRs of a sweep, as a file or as arguments."""

from __future__ import annotations

import itertools
import logging
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, InstanceOf, model_validator
from typing_extensions import Self

from ..config.resources import shipped_names
from ..config.settings import Part, Settings, setting
from ..config.versioned import read_named
from ..engines.names import DEFAULT_ENGINE, EngineName
from ..errors import InputError
from ..network.names import dotted_key, flattened, merged
from ..schemes.budget import Budget
from ..schemes.loading import Choice, choose, warn_of_idle_choices
from ..schemes.scenario import Scenario
from ..theory.predictions import Prediction, check_prediction
from .curves import MOST_LOSS, SNR_AXES, check_axis, usual_axis
from .levels import LEVELS_ALLOWED, MAX_POINTS, parse_levels
from .point import Measure, check_by_source

STUDY_VERSION = 1

log = logging.getLogger(__name__)


def _levels_in_file(given: Any) -> list[float] | None:
    if isinstance(given, str) and re.fullmatch(r"\s*-?\d+,\d+\s*(db)?\s*", given, re.IGNORECASE):
        raise InputError("that could be a decimal comma; write a decimal point, or a list such as [2, 5]")
    return None if given is None else parse_levels(given)


def _flat_grid(given: Any) -> Any:
    return flattened(given) if isinstance(given, Mapping) else given


Levels = Annotated[list[float] | None, BeforeValidator(_levels_in_file)]
Title = Annotated[str, BeforeValidator(lambda text: text or "")]
Keys = Annotated[dict[str, Any], AfterValidator(flattened)]
_SNR_AXIS = Part(lambda s: s.x not in ("", *SNR_AXES), "x: {x} is no SNR")
_MANY_SNRS = Part(lambda s: len(s.ebn0 or s.snr or []) == 1, "each curve has one SNR")


class Study(Settings):
    """Every one of `curves`, with every combination in `grid`, at every SNR."""

    title: Title = setting("", "Above the figure", allowed="text")
    scenario: str | InstanceOf[Scenario] = setting("default", "What the curves start from", allowed="a name or a file")
    set: Keys = setting({}, "Changes to it for all curves", allowed="scenario keys and values")
    curves: list[Keys] = setting([{}], "Changes for each curve", allowed="a list of such mappings")
    grid: Annotated[dict[str, list[Any]], BeforeValidator(_flat_grid)] = setting(
        {}, "Keys to vary", allowed="scenario keys, each with a list"
    )
    ebn0: Levels = setting(None, "Eb/N0 in dB", allowed=LEVELS_ALLOWED)
    snr: Levels = setting(None, "Or Es/N0 in dB", allowed=LEVELS_ALLOWED)
    errors: int | None = setting(None, "Stop a point at this many frame errors", ge=1, le=10**12)
    cycles: int | None = setting(None, "Or at this many cycles", ge=1, le=10**15)
    seconds: float | None = setting(None, "Or after this long", ge=0.001, le=10**9)
    floor: float = setting(
        0, "Run from the lowest SNR up, and end once `measure`, or else FER, is below this", _MANY_SNRS, ge=0, le=1
    )
    importance: bool = setting(False, "Importance sampling, for block fading")
    engine: EngineName = setting(DEFAULT_ENGINE, "What runs the cycles")
    air: Keys = setting({}, "Changes to the simulated air, for `engine: radio`", allowed="its keys and values")
    seed: int = setting(0, "Of every random number", ge=0, le=2**32 - 1)
    measure: Measure = setting("ber", "What the figure shows")
    x: Annotated[str, AfterValidator(dotted_key)] = setting(
        "",
        "Its x axis. If unset, it is `ebn0_db` for the error rates of single modes, and else `snr_db`",
        allowed="ebn0_db, snr_db, ebn0_total_db, a scenario key",
    )
    envelope: bool = setting(False, "Of curves that differ only in `modulation` and `code_rate`, draw the best")
    most_loss: float = setting(
        MOST_LOSS,
        "The highest FER of a mode in an envelope",
        Part(lambda s: not s.envelope, "envelope: false"),
        ge=0,
        le=1,
    )
    by_source: bool = setting(False, "A curve for each source")
    theory: Prediction | None = setting(
        None, "A prediction to draw beside each curve; `limits` is outage, and the first one's cut-set bound", _SNR_AXIS
    )

    def scenarios(self) -> list[Scenario]:
        return list(dict.fromkeys(choice.scenario for choice in self._choices()))

    @property
    def axis(self) -> str:
        """It is what `x` comes to."""
        if self.envelope and not self.x:
            return "ebn0_db" if self.ebn0 else "snr_db"
        return self.x or usual_axis(self.measure, self.scenarios(), self.envelope)

    def _choices(self) -> list[Choice]:
        combinations = [dict(zip(self.grid, values, strict=True)) for values in itertools.product(*self.grid.values())]
        changes = (
            merged(merged(self.set, curve), combination) for curve in self.curves for combination in combinations
        )
        return [choose(self.scenario, change) for change in changes]

    def snrs_db(self, budget: Budget) -> list[float]:
        """In the order in which they run. A floor cuts off the high end, so that has to come last."""
        snrs = [round(snr_db, 6) + 0.0 for snr_db in self.snr or map(budget.snr_db, self.ebn0 or [])]
        return sorted(snrs) if self.floor else snrs

    def with_keys(self, changes: Mapping[str, Any]) -> Study:
        """With `--set`, which must not contradict what the study itself varies."""
        for key in changes:
            if overriding := self._overriding(key):
                raise InputError(f"--set {key} contradicts the study's {overriding}; edit a copy of the study instead")
            if any(key in curve for curve in self.curves):
                log.warning("--set %s has no effect on the curves that set %s themselves.", key, key)
        return self.derive(set=self.set | dict(changes))

    def _overriding(self, key: str) -> str:
        if key in self.grid:
            return f"grid, which varies {key}"
        return f"curves, which each set {key}" if all(key in curve for curve in self.curves) else ""

    def warn_of_idle_keys(self) -> None:
        self.warn_if_idle(key for key, field in type(self).model_fields.items() if getattr(self, key) != field.default)
        for key in filter(self._overriding, self.set):
            log.warning("%s under `set` has no effect, because of the %s.", key, self._overriding(key))
        for key in (key for key in self.grid if any(key in curve for curve in self.curves)):
            log.warning("%s under `curves` has no effect, because of the %s.", key, self._overriding(key))
        warn_of_idle_choices(self._choices())

    def check_figure(self) -> None:
        """Fails now, not after the run, if its figure cannot be drawn."""
        if self.by_source:
            try:
                check_by_source(self.measure)
            except InputError as error:
                raise InputError(f"by_source: true contradicts measure: {error}") from None
        if self.theory and self.axis in SNR_AXES:
            check_prediction(self.theory, self.measure)

    def quicker(self, divisor: int) -> Study:
        """Every other SNR, and a share of the effort at each."""
        levels = {key: values[::2] for key in ("ebn0", "snr") if (values := getattr(self, key))}
        limits = {key: -(-limit // divisor) for key in ("errors", "cycles") if (limit := getattr(self, key))}
        return self.derive(floor=min(10 * self.floor, 1), **levels, **limits)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.envelope and self.x in SNR_AXES and self.x != ("ebn0_db" if self.ebn0 else "snr_db"):
            raise InputError(f"x: {self.x} puts the modes of an envelope at different places; leave x out")
        if (self.ebn0 is None) == (self.snr is None):
            raise InputError(f"give either ebn0 or snr; allowed: {LEVELS_ALLOWED}")
        points = len(self.curves) * math.prod(map(len, self.grid.values())) * len(self.ebn0 or self.snr or [])
        if not 0 < points <= MAX_POINTS:
            raise InputError(f"curves, grid and SNRs make {points} points; allowed: 1 to {MAX_POINTS}")
        return self


def load_study(source: str | Path) -> Study:
    path, values = read_named("studies", str(source), STUDY_VERSION)
    scenario = str(values.get("scenario", "default"))
    known = scenario.lower() in shipped_names("scenarios")
    try:
        study = Study.read(values | {"scenario": scenario.lower() if known else str(path.parent / scenario)})
        axis = study.axis
        for curve in study.scenarios():
            check_axis(axis, curve)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return study
