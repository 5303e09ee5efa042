import os
import subprocess
import sys

import pytest
from support import MARC, marc, marc_json

pytestmark = pytest.mark.slow

QUICK_RUN = "ber", "paper", "--set", "relay=none", "--ebn0", 5, "--cycles", 256, "--jobs", 1


USERS_KERNELS = """
import numpy as np
from gnuradio.marc.kernels import RealRows, kernel, scalar_kernel
import helper

@kernel
def lanes(values: RealRows, out: RealRows):
    out[0] = helper.scaled(values[0]) + 1

@scalar_kernel
def scalar(out):
    out[0] += helper.STEP * LATER

LATER = 100
out = np.ones(16, np.float32)
lanes(out.copy(), out)
scalar(out)
print(int(out[0]))
"""


def test_an_edit_to_a_users_kernel_or_its_helper_is_compiled_anew(tmp_path):
    files = {"main.py": USERS_KERNELS, "helper.py": "STEP = 3\ndef scaled(x):\n    return x * 20\n"}
    options = {"cwd": tmp_path, "env": os.environ | {"MARC_CACHE_DIR": str(tmp_path / "cache")}}

    def run_after(old="", new=""):
        for name in files:
            files[name] = files[name].replace(old, new)
            (tmp_path / name).write_text(files[name])
        result = int(subprocess.check_output([sys.executable, "-B", "main.py"], **options))
        return result, len(list(tmp_path.glob("cache/*")))

    assert run_after() == run_after() == (321, 2)
    assert run_after(") + 1", ") + 2") == (322, 3)
    assert run_after("x * 20", "x * 50") == (352, 4)
    assert run_after("STEP = 3", "STEP = 4") == (452, 5)
    assert run_after("LATER = 100", "LATER = 200") == (852, 6)


def test_a_kernel_that_has_moved_to_another_module_still_loads(tmp_path):
    options = {"cwd": tmp_path, "env": os.environ | {"MARC_CACHE_DIR": str(tmp_path / "cache")}}
    (tmp_path / "helper.py").write_text("STEP = 3\ndef scaled(x):\n    return x * 20\n")
    for name in "before", "after":
        (tmp_path / f"{name}.py").write_text(USERS_KERNELS)
        assert subprocess.check_output([sys.executable, "-B", "-c", f"import {name}"], **options) == b"321\n"
        (tmp_path / f"{name}.py").unlink()


def test_two_first_runs_at_once_and_a_damaged_cache_give_the_same_counts(tmp_path):
    env = os.environ | {"MARC_CACHE_DIR": str(tmp_path)}
    runs = [subprocess.Popen([*MARC, *map(str, QUICK_RUN)], env=env, stderr=subprocess.PIPE) for _ in range(2)]
    assert b"Compiling" in b"".join(run.communicate()[1] for run in runs)
    assert [run.returncode for run in runs] == [0, 0]
    assert "Compiling" not in marc(*QUICK_RUN, env=env).stderr
    warm = marc_json(*QUICK_RUN, env=env)[0]["ber"]
    for path in tmp_path.iterdir():
        path.write_bytes(path.read_bytes()[:-99] + bytes(99))
    assert marc_json(*QUICK_RUN, env=env)[0]["ber"] == warm


def test_an_unwritable_cache_is_named_and_the_run_goes_on(tmp_path):
    (tmp_path / "file").touch()
    assert "MARC_CACHE_DIR" in marc(*QUICK_RUN, env=os.environ | {"MARC_CACHE_DIR": f"{tmp_path}/file/cache"}).stderr
