import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gnuradio.marc import InputError
from gnuradio.marc.kernels import (
    Index,
    RealRows,
    Short,
    ShortRows,
    Table,
    copy_across,
    kernel,
    loop,
    put_frames,
    row_kernel,
    take_frames,
)


@kernel
def _exp_and_log(values: RealRows, out: RealRows):
    out[0], out[1] = values[0].exp(), values[0].exp().log()


@pytest.mark.parametrize("count", [1, 15, 16, 1001])
def test_exp_and_log_match_numpy_at_any_width(count):
    values, out = np.linspace(-80, 80, count, dtype=np.float32), np.empty((2, count), np.float32)
    _exp_and_log(values, out)
    np.testing.assert_allclose(out[0], np.exp(values.astype(float)), rtol=1e-5)
    np.testing.assert_allclose(out[1], values, atol=2e-5)


@kernel
def _roughly(values: RealRows, out: RealRows):
    out[0], out[1] = values[0].rough_exp(), values[0].exp().rough_log()


def test_the_rough_exp_and_log_keep_their_bounds():
    values, out = np.linspace(-80, 80, 20001, dtype=np.float32), np.empty((2, 20001), np.float32)
    _roughly(values, out)
    np.testing.assert_allclose(out[0], np.exp(values.astype(float)), rtol=0.003)
    np.testing.assert_allclose(out[1], values, atol=0.002)
    assert out[:, 10000].tolist() == [1, 0]


@kernel
def _of_shorts(values: ShortRows, out: ShortRows):
    first, second = values[0], values[1]
    sizes = abs(first), abs(second)
    results = first + second, first - second, first.within(Short.of(99)), sizes[0].with_sign_of(second)
    for row, result in enumerate([*results, Short.smaller(*sizes), Short.mean(*sizes), sizes[0].beyond(9000)]):
        out[row] = result


def test_shorts_are_whole_numbers_that_stop_at_their_ranges_ends(rng):
    (first, second), out = (values := rng.integers(-32767, 32768, (2, 1001))), np.empty((7, 1001), np.int16)
    _of_shorts(values.astype(np.int16), out)
    results = first + second, first - second, first.clip(-99, 99), np.where(second < 0, -1, 1) * abs(first)
    of_sizes = abs(values).min(axis=0), (abs(values).sum(axis=0) + 1) // 2, (abs(first) - 9000).clip(0)
    assert np.array_equal(out, np.clip([*results, *of_sizes], -32768, 32767))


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


@given(st.sampled_from(["u1", "f4", "c8", "f8", "i2"]), st.integers(0, 70), st.integers(0, 70), st.booleans())
def test_a_copy_across_is_numpys_and_touches_nothing_beside_it(dtype, rows, columns, into_view):
    source = np.random.default_rng(0).integers(1, 200, (rows, columns + 3)).astype(dtype)[:, 1:-2]
    around = np.zeros((columns + 2, rows + 5), dtype)
    target = around[1:-1, 2:-3]
    copy_across(*((source, target.T) if into_view else (source.T, target)))
    assert (target == source.T).all()
    assert np.count_nonzero(around) == source.size


@pytest.mark.slow
@pytest.mark.parametrize(
    ("prelude", "cause"),
    [
        ("os.environ['NUMBA_DISABLE_JIT'] = '1'", "unset NUMBA_DISABLE_JIT"),
        ("sys.modules['llvmlite'] = None", "Numba does not load"),
        (
            "import llvmlite.binding as b; b.ExecutionEngine.finalize_object = lambda _: os.stat('')",
            "cannot be compiled",
        ),
    ],
)
def test_where_nothing_can_be_compiled_the_command_says_so_in_a_line(prelude, cause, tmp_path):
    program = f"import os, sys; {prelude}; from gnuradio.marc.cli import main; main()"
    command = [sys.executable, "-c", program, "ber", "paper", "--ebn0", "5"]
    done = subprocess.run(command, env=os.environ | {"MARC_CACHE_DIR": str(tmp_path)}, capture_output=True, text=True)
    assert (done.returncode, "Traceback" in done.stderr) == (2, False), done.stderr
    assert cause in done.stderr.splitlines()[-1]


@row_kernel("order")
def _gather(row: Index, values: RealRows, order: Table, out: RealRows):
    out[row] = values[order[row]]


@given(rows=st.integers(1, 9), frames=st.integers(1, 70))
def test_a_row_kernel_reaches_every_row_of_every_frame(rows, frames):
    rng = np.random.default_rng(rows)
    values, order = rng.random((5, frames), np.float32), rng.integers(0, 5, rows, np.int32)
    out = np.zeros((rows, frames), np.float32)
    _gather(values, order, out)
    assert (out == values[order]).all()
    with pytest.raises(InputError, match="out of shape"):
        _gather(values, order, out[1:])


@given(st.lists(st.integers(0, 19), max_size=30), st.sampled_from(["u1", "f4"]))
def test_frames_are_taken_and_put_back_as_by_numpy(frames, dtype):
    batch, frames = np.arange(120).astype(dtype).reshape(2, 3, 20), np.array(frames, int)
    expected, part = batch.copy(), take_frames(batch, frames)
    assert np.array_equal(part, batch[..., frames])
    expected[..., frames] = part + 1
    put_frames(batch, frames, part + 1)
    assert np.array_equal(batch, expected)
