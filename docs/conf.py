"""Sphinx's settings. The pages are plain Markdown that reads the same in the repository; the README is the first."""

from pathlib import Path

CONTENTS = {
    "Learn": [
        "docs/how-it-works",
        "docs/install",
        "docs/tutorial",
        "docs/paths",
        "docs/frame-to-curve",
        "docs/glossary",
    ],
    "Simulate": [
        "docs/studies",
        "docs/networks",
        "docs/feedback",
        "docs/schemes",
        "docs/python",
        "docs/plug-ins",
        "docs/blocks",
    ],
    "Go on the air": ["docs/lab-guide", "docs/link", "docs/measuring", "docs/receiver", "docs/air-format"],
    "Measured": ["docs/results", "docs/benchmarks"],
    "Reference": [
        "docs/reference/commands",
        "docs/keys",
        "docs/reference/python",
        "docs/reference/blocks",
        "docs/reference/formats",
    ],
    "Project": ["CHANGELOG", "CONTRIBUTING", "docs/architecture", "docs/kernels", "tests/virtual_radio/README"],
}

project = html_title = "gr-marc"
copyright = "the gr-marc developers"
extensions = ["myst_nb"]
root_doc = "README"
include_patterns = ["*.md", "docs/*.md", "docs/*.ipynb", "docs/reference/*.md", "tests/virtual_radio/README.md"]
exclude_patterns = ["MANIFEST.md"]
html_theme = "furo"
myst_heading_anchors = 3
nb_execution_mode = "off"  # `scripts/document` runs the notebook


def add_the_contents(app, page: str, text: list[str]) -> None:
    for caption, pages in CONTENTS.items() if page == root_doc else ():
        text[0] += "\n".join(["", "```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```", ""])


def add_an_index(app, error: Exception | None) -> None:
    if error is None:
        Path(app.outdir, "index.html").write_bytes(Path(app.outdir, f"{root_doc}.html").read_bytes())


def setup(app) -> None:
    app.connect("source-read", add_the_contents)
    app.connect("build-finished", add_an_index)
