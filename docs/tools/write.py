"""Rewrites every page that is made from the code, or from running it."""

import shutil
import tempfile
from pathlib import Path

import blocks
import commands
import formats
import keys
import names
import nbformat
import running

MADE_FROM_THE_CODE = {
    "keys.md": keys,
    "reference/commands.md": commands,
    "reference/python.md": names,
    "reference/blocks.md": blocks,
    "reference/formats.md": formats,
}


def text_of(page: str) -> str:
    return "\n\n".join(MADE_FROM_THE_CODE[page].paragraphs()) + "\n"


def main() -> None:
    for page in MADE_FROM_THE_CODE:
        (running.DOCS / page).write_text(text_of(page), "utf-8")
    with tempfile.TemporaryDirectory() as folder:
        running.TUTORIAL.write_text(running.tutorial_as_run(Path(folder)), "utf-8")
        _keep_the_figures(folder, "tutorial")
        nbformat.write(running.notebook_as_run(Path(folder)), running.NOTEBOOK)
    for number in 1, 2:
        with tempfile.TemporaryDirectory() as folder:
            running.follow_path(number, Path(folder))
            _keep_the_figures(folder, "paths")


def _keep_the_figures(folder: str, name: str) -> None:
    for figure in Path(folder).glob("*.png"):
        shutil.copy(figure, running.DOCS / "figures" / name)


if __name__ == "__main__":
    main()
