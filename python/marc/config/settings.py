"""Settings that read what people type, and say what is allowed when they cannot."""

import difflib
import logging
import math
import re
from collections.abc import Iterable, Mapping
from types import NoneType
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError, ValidationInfo, field_validator
from typing_extensions import Self

from ..arguments import without_numpy
from ..errors import InputError
from .typed_text import parse_number, typewritten

log = logging.getLogger(__name__)


def suggest(word: str, known: Iterable[str], allowed: str | None = None) -> str:
    """The nearest known word; failing that, what is `allowed`, which is all of them unless it is given."""
    options = list(known)
    close = difflib.get_close_matches(word, options, n=1)
    return f"did you mean {close[0]}?" if close else f"allowed: {allowed or ', '.join(options)}"


def shown(value: Any) -> str:
    """A value as a user would type it."""
    return f"{value:g}" if isinstance(value, float) else "unset" if value is None else str(value).lower()


def idle_if(condition: object, reason: str, *keys: str) -> dict[str, str]:
    """A part of `Settings.idle_keys`."""
    return dict.fromkeys(keys, reason) if condition else {}


class Settings(BaseModel):
    """Frozen and closed to unknown keys. Each field's description says what it does; its type, what it allows."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @classmethod
    def read(cls, values: Mapping[str, Any]) -> Self:
        for key in values:
            if key not in cls.model_fields:
                raise InputError(f"unknown key {key}; {suggest(str(key), cls.model_fields)}")
        try:
            return cls.model_validate(dict(values))
        except ValidationError as failure:
            error = failure.errors()[0]
        cause = error.get("ctx", {}).get("error")
        if not error["loc"]:
            raise InputError(str(cause))
        key = str(error["loc"][0])
        if key not in values:
            raise InputError(f"{key} is missing; allowed: {cls.allowed(key)}")
        given = "(empty)" if values[key] is None else str(values[key])[:60]
        if not cause:
            raise InputError(f"{key}: {given} is not allowed; allowed: {cls.allowed(key)}")
        limits = f"; allowed: {cls.allowed(key)}" if float in _kinds(cls, key) or int in _kinds(cls, key) else ""
        raise InputError(f"{key}: {given}: {cause}{limits}")

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some keys changed. A change that has no effect gets a warning."""
        changed = self.derive(**changes)
        changed.warn_if_idle(key for key in changes if vars(changed)[key] != vars(self)[key])
        return changed

    def derive(self, **changes: Any) -> Self:
        """`replace` with no warning, for changes that no user asked for."""
        return self.read(dict(self) | changes)

    def idle_keys(self) -> dict[str, str]:
        """The keys that have no effect with these settings, each with the reason."""
        return {}

    def warn_if_idle(self, keys: Iterable[str]) -> None:
        idle = self.idle_keys()
        for key in keys:
            if key in idle:
                log.warning("%s: %s has no effect, since %s.", key, shown(vars(self)[key]), idle[key])

    @classmethod
    def allowed(cls, key: str) -> str:
        field = cls.model_fields[key]
        if field.examples:
            return str(field.examples[0])
        limits = {name: getattr(m, name) for m in field.metadata for name in ("ge", "le") if hasattr(m, name)}
        span = " to ".join(f"{limit:.10g}" for limit in limits.values())
        words = {
            bool: "true, false",
            NoneType: "unset",
            int: f"whole numbers {span}",
            float: span or "numbers",
        }
        return ", ".join(words.get(kind, str(kind)) for kind in _kinds(cls, key))

    def as_dict(self) -> dict[str, Any]:
        """Every key, with values that JSON and YAML can both hold."""
        values = self.model_dump().items()
        names = {math.inf: ".inf", -math.inf: "-.inf"}
        return {key: names.get(v, v) if isinstance(v, float) else v for key, v in values}

    @field_validator("*", mode="before")
    @classmethod
    def _tidy(cls, value: Any, info: ValidationInfo) -> Any:
        kinds, value = _kinds(cls, str(info.field_name)), without_numpy(value)
        if isinstance(value, float) and math.isnan(value):
            raise InputError("a number is needed")
        if not isinstance(value, str):
            return value
        for kind in kinds:
            if isinstance(kind, str | int) and _bare(str(kind)) == _bare(value):
                return kind
        if NoneType in kinds and _bare(value) in ("unset", "none", "null", "~"):
            return None
        if int in kinds and re.fullmatch(r"[1-9]\d{0,2}\.000", value.strip()):
            raise InputError("write whole numbers with no thousands separator")
        unit = "nats" if info.field_name == "llr_clip" else "db"
        return parse_number(value, unit) if int in kinds or float in kinds else value.strip()


def _bare(word: str) -> str:
    return re.sub(r"(?<=\w)[-_\s]+(?=\w)", "", typewritten(word).strip().lower())


def _kinds(model: type[Settings], key: str) -> list[Any]:
    """The types and literal values that a field takes."""
    annotation = model.model_fields[key].annotation
    if get_origin(annotation) in (Literal, None, tuple, list, dict):
        return list(get_args(annotation)) if get_origin(annotation) is Literal else [annotation]
    return [
        kind for part in get_args(annotation) for kind in (get_args(part) if get_origin(part) is Literal else [part])
    ]
