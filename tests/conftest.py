import importlib.util
import os
import signal
import sys
import threading
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from virtual_radio import Bench, why_not_isolated

from gnuradio.marc import InputError
from gnuradio.marc.cli.doctor.cures import is_conda
from gnuradio.marc.config import plug_in_files, registry

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=30, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


HAS_GNURADIO = importlib.util.find_spec("gnuradio.gr") is not None
NEED_GNURADIO = [
    *("blocks", "drivers", "project", "test_arguments.py", "cli/test_measuring.py", "cli/test_send.py"),
    *("coding/test_convolutional.py", "engines/test_engines.py", "schemes/test_idle_keys.py"),
    *("radio/test_spoilt_recordings.py", "radio/mac/test_second_try.py", "radio/waveforms/test_ofdm.py"),
    *(
        "radio/recordings/test_other_programs.py",
        "cli/test_nodes.py",
        "cli/test_video.py",
        "cli/test_link.py",
        "cli/test_networks_on_air.py",
    ),
    *("network/test_coding.py", "harq/test_rounds.py"),
]
collect_ignore = [] if HAS_GNURADIO else NEED_GNURADIO


def pytest_configure():
    # A shell's `&` ignores Ctrl-C, and the programs that tests interrupt would inherit that.
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    """Where there is no GNU Radio, a test ends where gr-marc says that it needs one."""
    try:
        return (yield)
    except (AssertionError, InputError) as error:
        if not HAS_GNURADIO and "this needs GNU Radio" in str(error):
            pytest.skip("this Python has no GNU Radio")
        raise


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture
def two_files(tmp_path, rng):
    paths = tmp_path / "large.bin", tmp_path / "Отчёт 報告.txt"
    for path, size in zip(paths, (6000, 700), strict=True):
        path.write_bytes(rng.bytes(size))
    return paths


@pytest.fixture
def bench(tmp_path):
    if reason := why_not_isolated():
        pytest.skip(f"opening a device could broadcast, and there is {reason}")
    with Bench(tmp_path / "bench") as radios:
        if is_conda() and not any(Path(sys.base_prefix).glob("lib/uhd/modules/*soapy*")):
            radios.usrp = lambda *_, **__: pytest.skip("this conda's UHD has no module for type=soapy")
        yield radios


@pytest.fixture(autouse=True)
def no_plug_in_outlives_its_test():
    yield
    plug_in_files._loaded.clear()
    for name, implementation in list(registry._registered.items()):
        if not registry.is_shipped(implementation):
            del registry._registered[name]
