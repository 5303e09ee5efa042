"""The page of file formats, from the docstrings of the modules that define their rows."""

import inspect
from collections.abc import Iterator

from markup import heading

from gnuradio.marc.radio.measuring import row
from gnuradio.marc.study import rows


def paragraphs() -> Iterator[str]:
    yield heading("File formats")
    for title, module in ("Result files", rows), ("Logs", row):
        yield f"## {title}"
        yield inspect.getdoc(module).partition("\n\n")[2]
