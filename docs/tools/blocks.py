"""The reference of the blocks: in GRC, from their definitions, and in Python, from their docstrings."""

import itertools
import re
from collections.abc import Iterator
from typing import Any

import names
import yaml
from gnuradio import marc
from markup import heading, table

from gnuradio.marc.config.resources import shipped

_MOST_LISTED = 6  # more ports of one type are a numbered row


def _ports(ports: list[dict[str, Any]]) -> str:
    def described(port: dict[str, Any]) -> str:
        kind = "message" if port.get("domain") == "message" else port["dtype"]
        if where_needed := re.match(r"\$\{ '(\w+)' if ", kind):  # GRC hides a port that the scenario lacks
            kind = where_needed[1]
        return f"`{port.get('label') or port.get('id') or 'port'}` ({kind})"

    if len(ports) > _MOST_LISTED and len({port.get("dtype") for port in ports}) == 1:
        return f"from {described(ports[0])} on, as many as the scenario needs"
    return ", ".join(map(described, ports)) or "none"


def _values(parameter: dict[str, Any]) -> str:
    options = parameter.get("options", [])
    labels = parameter.get("option_labels", options)
    described = (
        f"`{option}`" if str(option).strip("'") == str(label) else f"`{option}` ({label})"
        for option, label in zip(options, labels, strict=True)
    )
    return ", ".join(described) or parameter["dtype"]


def _in_grc(block: dict[str, Any]) -> Iterator[str]:
    yield f"### {block['label']}"
    yield block["documentation"].strip()
    ports = f"Inputs: {_ports(block.get('inputs', []))}. Outputs: {_ports(block.get('outputs', []))}."
    yield f"Its id is `{block['id']}`. {ports}"
    rows = [[own["label"], f"`{own['id']}`", _values(own), _default(own)] for own in block.get("parameters", [])]
    if rows:
        yield table(["Parameter", "Id", "Values", "Default"], rows)


def _default(parameter: dict[str, Any]) -> str:
    default = parameter.get("default", parameter.get("options", [""])[0])
    return "" if default in ("", "''", '""') else f"`{default}`"


def paragraphs() -> Iterator[str]:
    yield heading("Blocks in GRC and Python")
    yield (
        "[Blocks](../blocks.md) says how they connect, and what their streams hold. In the Python examples, `gr` and "
        "`blocks` are GNU Radio's."
    )
    blocks = [yaml.safe_load(path.read_text("utf-8")) for path in sorted(shipped("grc").glob("*.block.yml"))]
    by_category = itertools.groupby(
        sorted(blocks, key=lambda block: block["category"]), lambda block: block["category"]
    )
    for category, members in by_category:
        yield f"## In GRC: {category.replace('[MARC]', 'MARC').rpartition('/')[2]}"
        for block in members:
            yield from _in_grc(block)
    yield "## In Python"
    for name in filter(names.is_block, marc.__all__):
        yield from names.entry(name, "###")
