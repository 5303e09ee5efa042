"""YAML as people type and save it."""

import contextlib
import re
from pathlib import Path
from typing import Any

import yaml

from ..errors import InputError
from .typed_text import INVISIBLE, check_commas, decode_text, plain_key, typewritten

MAX_YAML_BYTES = 1 << 20
MAX_YAML_DEPTH = 16
MAX_YAML_VALUES = 100_000  # after aliases are expanded

_MERGE = "<<"
_CURLY_QUOTES = "\u201c\u201d\u201e\u2018\u2019"
_CURLY_SYNTAX = re.compile(f"[{_CURLY_QUOTES}]|[\u2212\u2013] ")  # a quote or a list's dash, at the start of a value
_IN_CURLY_QUOTES = re.compile(f"[{_CURLY_QUOTES}](.*)[{_CURLY_QUOTES}]")


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_YAML_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(raw) > MAX_YAML_BYTES:
        raise InputError(f"{path} is larger than the limit of {MAX_YAML_BYTES >> 20} MiB")
    document = parse_yaml(decode_text(raw), str(path))
    if not isinstance(document, dict):
        raise InputError(f"{path} must hold lines of the form 'key: value', with a space after the colon")
    return document


def parse_yaml(text: str, origin: str) -> Any:
    """Parses YAML with every value as a string, so that 023 is never octal, 0:2:10 a time or `no` a boolean.

    A word processor's quotes and dashes stay as they are inside a value, and are made plain where they are syntax.
    """
    text = text.translate(INVISIBLE)
    if not _is_ordinary(text):
        with contextlib.suppress(InputError):
            return _parse(typewritten(text), origin)
    return _parse(text, origin)


def _is_ordinary(text: str) -> bool:
    if text.isascii():
        return True
    try:
        scalars = [token for token in yaml.scan(text, yaml.BaseLoader) if isinstance(token, yaml.ScalarToken)]
    except yaml.YAMLError:
        return False
    return not any(scalar.plain and _CURLY_SYNTAX.match(scalar.value) for scalar in scalars)


def _parse(text: str, origin: str) -> Any:
    try:
        depth = 0
        for event in yaml.parse(text, yaml.BaseLoader):
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            if depth > MAX_YAML_DEPTH:
                raise InputError(f"{origin} is nested deeper than the limit of {MAX_YAML_DEPTH} levels")
            if getattr(event, "tag", None):
                raise InputError(f"{origin}: YAML tags, which start with !, are not allowed")
        root = yaml.compose(text, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        problem = _explained(str(error.problem), "".join(text.split("\n")[line : line + 1]))
        raise InputError(f"{origin}, line {line + 1}: {problem}") from None
    except yaml.YAMLError:
        raise InputError(f"{origin} is not text: it holds control characters") from None
    return None if root is None else _Builder(text, origin).build(root, 0)


def _explained(problem: str, line: str) -> str:
    if "\t" in line:
        return "YAML does not allow tabs here; use spaces"
    if problem.startswith("mapping values are not allowed") and line.count(": ") > 1:
        return "a value that holds a colon and a space must be in quotes"
    return problem


class _Builder:
    def __init__(self, text: str, origin: str) -> None:
        self._text, self._origin = text, origin
        self._values = 0

    def build(self, node: yaml.Node, depth: int) -> Any:
        self._values += 1
        if self._values > MAX_YAML_VALUES or depth > MAX_YAML_DEPTH:
            raise InputError(
                f"{self._origin} and its aliases expand past the limit of {MAX_YAML_VALUES} values "
                f"or {MAX_YAML_DEPTH} levels"
            )
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, depth)
        if isinstance(node, yaml.SequenceNode):
            if node.flow_style and all(map(_is_plain, node.value)):
                self._check_commas(node)
            return [self.build(item, depth + 1) for item in node.value]
        if not _is_plain(node):
            return node.value or None
        quoted = _IN_CURLY_QUOTES.fullmatch(node.value)
        return quoted[1] if quoted else None if node.value.lower() in ("", "~", "null") else node.value

    def _mapping(self, node: yaml.MappingNode, depth: int) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for name, value in self._pairs(node):
            if not isinstance(name, yaml.ScalarNode):
                raise InputError(f"{self._where(name)}: a key must be a plain word")
            if plain_key(name.value) in mapping:
                raise InputError(f"{self._where(name)}: duplicate key {name.value}; give each key once")
            built = self.build(value, depth + 1)
            if name.value != _MERGE:
                mapping[plain_key(name.value)] = built
                continue
            for other in built if isinstance(built, list) else [built]:
                if not isinstance(other, dict):
                    raise InputError(f"{self._where(name)}: {_MERGE} takes a mapping, or a list of them")
                merged = other | merged
        return merged | mapping

    def _pairs(self, node: yaml.MappingNode) -> list[tuple[yaml.Node, yaml.Node]]:
        """Gives a mapping's keys and values. It mends `{code: 23,35}`, in which YAML sees a key 35 with no value."""
        pairs: list[tuple[yaml.Node, yaml.Node]] = []
        for name, value in node.value:
            is_stray = _is_plain(name) and name.value[:1].isdigit() and _is_plain(value) and not value.value
            if node.flow_style and is_stray and pairs and _is_plain(before := pairs[-1][1]):
                whole = f"{before.value},{name.value}"
                pairs[-1] = pairs[-1][0], yaml.ScalarNode(before.tag, whole, before.start_mark, name.end_mark)
            else:
                pairs.append((name, value))
        return pairs

    def _check_commas(self, node: yaml.SequenceNode) -> None:
        typed = self._text[node.value[0].start_mark.index : node.value[-1].end_mark.index] if node.value else ""
        try:
            check_commas(typed)
        except InputError as error:
            raise InputError(f"{self._where(node)}: [{typed[:60]}]: {error}") from None

    def _where(self, node: yaml.Node) -> str:
        return f"{self._origin}, line {node.start_mark.line + 1}"


def _is_plain(node: yaml.Node) -> bool:
    """Tells whether a YAML node is a single value with no quotes."""
    return isinstance(node, yaml.ScalarNode) and node.style is None
