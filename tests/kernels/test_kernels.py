import os
import subprocess
import sys

import numpy as np
import pytest
from support import MARC, marc, marc_json

from gnuradio.marc import InputError
from gnuradio.marc.kernels import RealRows, Table, kernel, loop

QUICK_RUN = "ber", "paper", "--set", "relay=none", "--ebn0", 5, "--cycles", 256, "--jobs", 1


@kernel
def _exp_and_log(values: RealRows, out: RealRows):
    out[0], out[1] = values[0].exp(), values[0].exp().log()


@pytest.mark.parametrize("count", [1, 15, 16, 1001])
def test_exp_and_log_match_numpy_at_any_width(count):
    values, out = np.linspace(-80, 80, count, dtype=np.float32), np.empty((2, count), np.float32)
    _exp_and_log(values, out)
    np.testing.assert_allclose(out[0], np.exp(values.astype(float)), rtol=1e-5)
    np.testing.assert_allclose(out[1], values, atol=2e-5)


def test_arrays_of_different_widths_are_refused():
    with pytest.raises(ValueError, match="frames"):
        _exp_and_log(np.zeros(32, np.float32), np.zeros((2, 16), np.float32))


@kernel
def _pick(values: RealRows, order: Table, out: RealRows):
    for row in loop(3):
        out[row] = values[order[row]]


@pytest.mark.parametrize(
    ("rows", "order", "out_rows", "culprit"),
    [(2, [0, 1, 2], 3, "values"), (3, [0, -1, 2], 3, "values"), (0, [0, 0, 0], 3, "values"), (3, [0, 1, 2], 2, "out")],
)
def test_a_kernel_never_leaves_its_arrays(rows, order, out_rows, culprit):
    memory = np.zeros((4, 16), np.float32)
    with pytest.raises(InputError, match=f"{culprit} of shape"):
        _pick(np.ones((rows, 16), np.float32), np.array(order, np.int32), memory[:out_rows])
    assert not memory[out_rows:].any()


def test_a_short_table_and_a_wrong_type_are_named():
    values, order = np.ones((3, 16), np.float32), np.arange(3, dtype=np.int32)
    with pytest.raises(InputError, match="order of shape"):
        _pick(values, order[:2], values.copy())
    with pytest.raises(InputError, match="values holds float64"):
        _pick(values.astype(float), order, values.copy())


def test_a_kernel_works_on_some_frames_of_a_batch_where_they_lie(rng):
    values, out = rng.random((3, 70), np.float32), np.zeros((3, 50), np.float32)
    _pick(values[:, 5:37], np.array([2, 1, 0], np.int32), out[:, 9:41])
    assert (out == np.pad(values[::-1, 5:37], ((0, 0), (9, 9)))).all()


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
