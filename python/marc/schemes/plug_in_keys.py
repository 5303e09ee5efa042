"""The keys that a scenario has only because it names a plug-in which declares them."""

from collections.abc import Mapping
from typing import Any

from ..coding.codes import split_code
from ..config import registry
from ..config.own_keys import keys_of
from ..config.settings import suggest
from ..errors import InputError

_NAMING_KEYS = {"scheme": "scheme", "code": "code", "source2_code": "code", "relay": "relay", "fading": "fading"}
_NAMING_KEYS["scheduler"] = "scheduler"


def named_in(values: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Lists the kind and the name of each class that some keys name, as the registry has them."""
    typed = ((kind, str(values[key])) for key, kind in _NAMING_KEYS.items() if values.get(key) is not None)
    named = ((kind, split_code(text)[0] if kind == "code" else text.strip().lower()) for kind, text in typed)
    return [(kind, name) for kind, name in dict.fromkeys(named) if name in registry.names(kind)]


def owners_of(key: str) -> list[str]:
    """Lists the plug-ins that declare a key, each as in "relay: mine"."""
    return [f"{kind}: {name}" for (kind, name), own in registry.users_own().items() if key in keys_of(own).model_fields]


def with_own_keys(values: Mapping[str, Any], fields: Mapping[str, Any]) -> dict[str, Any]:
    """Checks and completes the keys of the plug-ins that `values` name, and leaves out those of all other plug-ins.

    `fields` are the keys of the scheme itself.
    """
    completed = {key: value for key, value in values.items() if key in fields}
    for kind, name in named_in(values):
        model = keys_of(registry.find(kind, name))
        if taken := model.model_fields.keys() & completed.keys() | model.model_fields.keys() & fields.keys():
            raise InputError(f"{kind}: {name} declares the key {min(taken)}, which is taken; choose another name")
        completed |= dict(model.read({key: value for key, value in values.items() if key in model.model_fields}))
    for key in values.keys() - completed.keys():
        if not owners_of(key):
            known = dict.fromkeys([*fields, *completed])
            allowed = f"{', '.join(known)}; a plug-in's own key needs its --plugin"
            raise InputError(f"unknown key {key}; {suggest(str(key), known, allowed)}")
    return completed
