"""The link through GNU Radio's own channel blocks."""

import importlib
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import yaml
from gnuradio import marc

ROOT = Path(__file__).parents[1]
CYCLES, RUNS, EBN0_DB = 10_000, 8, 12


def _error_rate_of_the_example(folder: str, run: int) -> float:
    """With fades and noise of its own in each run."""
    graph, name = yaml.safe_load((ROOT / "gr-marc/flowgraphs/stock_fading.grc").read_text()), f"run{run}"
    graph["options"]["parameters"]["id"] = name
    named = {block["name"]: block["parameters"] for block in graph["blocks"]}
    named["frames"]["cycles"], named["ebn0"]["value"] = str(CYCLES), str(EBN0_DB)
    for parameters in named.values():
        if "seed" in parameters:
            parameters["seed"] = f"{parameters['seed']} + {100 * run}"
    Path(folder, "graph.grc").write_text(yaml.safe_dump(graph))
    environment = os.environ | {"GRC_BLOCKS_PATH": str(ROOT / "grc"), "HOME": folder}
    grcc = [sys.executable, shutil.which("grcc"), "-o", folder, f"{folder}/graph.grc"]
    subprocess.run(grcc, env=environment, check=True, capture_output=True)
    importlib.invalidate_caches()
    example = getattr(importlib.import_module(name), name)()
    example.run()
    return (example.errors1.frame_errors + example.errors2.frame_errors) / (2 * CYCLES)


def fading() -> None:
    """the example `stock_fading`, and how much less Eb/N0 the batch engine needs for its error rate"""
    with tempfile.TemporaryDirectory() as folder:
        sys.path.append(folder)
        rates = [_error_rate_of_the_example(folder, run) for run in range(RUNS)]
    rate, margin = np.mean(rates), 2.36 * np.std(rates, ddof=1) / RUNS**0.5  # Student's t
    levels = [EBN0_DB - 1, EBN0_DB + 1]
    batch = [point.rate("fer").value for point in marc.sweep(ebn0=levels, importance=True, errors=10_000)]
    losses = EBN0_DB - np.polyval(np.polyfit(np.log(batch), levels, 1), np.log([rate, rate - margin, rate + margin]))
    print(f"FER {rate:.2e} +-{margin:.1e} at {EBN0_DB} dB;", "{:.2f} dB ({:.2f} to {:.2f})".format(*losses))
