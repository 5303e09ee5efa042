"""Settings that read what people type, and say what is allowed when they cannot."""

import difflib
import logging
import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from types import NoneType
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, field_validator
from typing_extensions import Self

from ..arguments import without_numpy
from ..errors import InputError
from .typed_text import parse_number, typewritten

log = logging.getLogger(__name__)


def suggest(word: str, known: Iterable[str], allowed: str | None = None) -> str:
    """Proposes the nearest known word. Failing that, it says what is `allowed`, which by default is all of them."""
    options = list(known)
    close = difflib.get_close_matches(word, options, n=1)
    return f"did you mean {close[0]}?" if close else f"allowed: {allowed or ', '.join(options)}"


def shown(value: Any) -> str:
    """Writes a value as a user would type it."""
    return f"{value:g}" if isinstance(value, float) else "unset" if value is None else str(value).lower()


@dataclass(frozen=True)
class Part:
    """A part of a system owns some keys, which have no effect while it is absent.

    The `reason` says why it is absent, and may name keys in braces. Without one, `is_absent` gives the reason itself.
    """

    is_absent: Callable[[Any], object]
    reason: str = ""

    def why_absent(self, settings: "Settings") -> str:
        if not (found := self.is_absent(settings)):
            return ""
        return (self.reason or str(found)).format_map({name: shown(value) for name, value in settings})


def setting(default: Any, description: str, *owners: Part, allowed: str = "", **limits: Any) -> Any:
    """Declares a key that needs all of its `owners`. `allowed` describes its values, where its type does not."""
    field = Field(default, description=description, examples=[allowed] if allowed else None, **limits)
    field.metadata += owners
    return field


class Settings(BaseModel):
    """Settings are frozen, and refuse unknown keys. A key's description says what it does, and its type what fits."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @classmethod
    def read(cls, values: Mapping[str, Any]) -> Self:
        for key in values:
            if key not in cls.model_fields and cls.model_config["extra"] == "forbid":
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
        """Gives a checked copy with some keys changed. A change that has no effect gets a warning."""
        changed = self.derive(**changes)
        before, given = self.flat(), tuple(name.partition(".")[0] for name in changes)
        changed.warn_if_idle(n for n, value in changed.flat().items() if n.startswith(given) and value != before.get(n))
        return changed

    def derive(self, **changes: Any) -> Self:
        """Does what `replace` does with no warning, for changes that no user asked for."""
        return self.read(dict(self) | changes)

    def idle_keys(self) -> dict[str, str]:
        """Finds the keys of the parts that these settings lack, each with the reason."""
        owned = ((key, own) for key, field in type(self).model_fields.items() for own in reversed(field.metadata))
        return {key: reason for key, own in owned if isinstance(own, Part) and (reason := own.why_absent(self))}

    def warn_if_idle(self, keys: Iterable[str]) -> None:
        idle = self.idle_keys()
        for key in keys:
            if key in idle:
                log.warning("%s: %s has no effect, since %s.", key, shown(self.flat()[key]), idle[key])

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
        """Gives every key, with values that JSON and YAML can both hold."""
        return {key: _storable(value) for key, value in self.model_dump().items()}

    def flat(self) -> dict[str, Any]:
        """Gives every key, with a dotted name for each that lies inside another."""
        return dict(self)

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


def _storable(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _storable(own) for key, own in value.items()}
    return {math.inf: ".inf", -math.inf: "-.inf"}.get(value, value) if isinstance(value, float) else value


def _bare(word: str) -> str:
    return re.sub(r"(?<=\w)[-_\s]+(?=\w)", "", typewritten(word).strip().lower())


def _kinds(model: type[Settings], key: str) -> list[Any]:
    """Lists the types and literal values that a key takes."""
    annotation = model.model_fields[key].annotation
    if get_origin(annotation) in (None, tuple, list, dict):
        return [annotation]
    return [
        kind for part in get_args(annotation) for kind in (get_args(part) if get_origin(part) is Literal else [part])
    ]
