"""Runs grcc or gnuradio-companion in this Python, with gr-marc's blocks. scripts/setup puts it in .venv/bin as both."""

import os
import runpy
import shutil
import sys
from pathlib import Path

own = Path(__file__).absolute()
elsewhere = os.pathsep.join(folder for folder in os.get_exec_path() if Path(folder).resolve() != own.parent.resolve())
if (tool := shutil.which(own.name, path=elsewhere)) is None:
    sys.exit(f"{own.name} is not on PATH; it comes with the package gnuradio")
blocks = [str(own.parents[2] / "grc"), os.environ.get("GRC_BLOCKS_PATH")]
os.environ["GRC_BLOCKS_PATH"] = os.pathsep.join(filter(None, blocks))
runpy.run_path(tool, run_name="__main__")
