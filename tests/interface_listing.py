"""What programs and flowgraphs rely on. Run as a program with a release's `grc` folder, it prints that for pinning."""

import inspect
import json
import sys
from pathlib import Path

import typer
import yaml
from gnuradio import marc

from gnuradio.marc.cli import app


def _arguments(thing):
    function = thing.__init__ if inspect.isclass(thing) and not issubclass(thing, tuple) else thing
    return [name for name in inspect.signature(function).parameters if name not in ("self", "args", "kwargs")]


def _options(command, path):
    yield path, [name for parameter in command.params for name in (*parameter.opts, *parameter.secondary_opts)]
    for name, inner in getattr(command, "commands", {}).items():
        yield from _options(inner, f"{path} {name}")


def listing(grc_folder):
    """Arguments by public name and by the nodes' methods; options by command; parameters by GRC block."""
    found = {name: _arguments(getattr(marc, name)) for name in marc.__all__}
    found |= {f"Jncd.{node}": _arguments(getattr(marc.Jncd, node)) for node in ("source", "relay", "destination")}
    found |= dict(_options(typer.main.get_command(app), "marc"))
    for path in sorted(grc_folder.iterdir()):
        block = yaml.safe_load(path.read_text())
        found[block["id"]] = [parameter["id"] for parameter in block["parameters"]]
    return found


if __name__ == "__main__":
    rows = (f"{json.dumps(name)}: {json.dumps(names)}" for name, names in listing(Path(sys.argv[1])).items())
    print("{\n" + ",\n".join(rows) + "\n}")
