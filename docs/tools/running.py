"""Runs the tutorial, the three paths and the notebook, for their output."""

import os
import re
import socket
import subprocess
import sys
from pathlib import Path
from typing import Any

import nbclient
import nbformat

DOCS = Path(__file__).resolve().parents[1]
TUTORIAL, NOTEBOOK = DOCS / "tutorial.md", DOCS / "frame-to-curve.ipynb"
_STEP = re.compile(r"```sh\n(.*?)```(\n\n```text\n.*?```)?", re.DOTALL)


def _run(commands: str, folder: Path) -> str:
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    script = f"trap 'kill $(jobs -p) 2>/dev/null || true' EXIT\n{commands}"
    return subprocess.check_output(["bash", "-ec", script], cwd=folder, env=environment, text=True)


def follow_path(number: int, folder: Path) -> str:
    """Runs the commands of path 1, 2 or 3 in that folder, on ports that are free, and gives what they print."""
    section = (DOCS / "paths.md").read_text("utf-8").split("\n## ")[number]
    commands = "".join(step[1] for step in _STEP.finditer(section))
    for port in set(re.findall(r"--port (\d+)", commands)):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            commands = commands.replace(port, str(probe.getsockname()[1]))
    return _run(commands, folder)


def tutorial_as_run(folder: Path) -> str:
    """Its text, with what each step prints in that folder. The figures are left there."""

    def with_its_output(step: re.Match[str]) -> str:
        printed = _run(step[1], folder)
        return f"```sh\n{step[1]}```" + f"\n\n```text\n{printed}```" * bool(printed)

    return _STEP.sub(with_its_output, TUTORIAL.read_text("utf-8"))


def notebook_as_run(folder: Path) -> Any:
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    nbclient.NotebookClient(notebook, record_timing=False, resources={"metadata": {"path": folder}}).execute()
    notebook.metadata.language_info = {"name": "python"}
    for cell in notebook.cells:
        if cell.cell_type == "code":  # without the notice that kernels are being compiled
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
    return notebook
