"""`marc key`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from .. import options as o
from ..output import print_json


def key(file: Annotated[Path, Argument(metavar="FILE", help="A new file.")], as_json: o.Json = False) -> None:
    """Write a new key for `marc node --key`, which only its owner can read."""
    from ...config.typed_text import printable
    from ...radio.transport.keys import write_new_key

    write_new_key(file)
    if as_json:
        print_json({"key": str(file)})
    else:
        print(f"{printable(str(file))}: a new key; copy it to the sources and the destination, by a safe way")
