import json
import os
import signal
import sys

import pytest
from gnuradio import marc
from support import EXAMPLES, MARC, marc_json, running, wait_until

pytestmark = pytest.mark.slow

LONG_RUN = "ber", "paper", "--ebn0", 9, "--cycles", 200_000


def without_time(rows):
    return [row | {"seconds": 0} for row in rows]


def rows_in(path):
    return path.read_text().count("\n") if path.exists() else 0


@pytest.fixture(scope="module")
def uninterrupted():
    return without_time(marc_json(*LONG_RUN, "--jobs", 1))


@pytest.mark.parametrize("options", [[], ["--importance"], ["--engine", "flowgraph"]])
def test_a_seed_gives_the_same_counts_for_any_number_of_jobs(options):
    runs = [
        marc_json("ber", "paper", "--ebn0", "8,11", "--errors", 200, *options, *more)
        for more in (("--jobs", 1), ("--jobs", 3), ("--seed", 5))
    ]
    assert without_time(runs[0]) == without_time(runs[1]) != without_time(runs[2])


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_run_resumes_to_the_same_counts(how, tmp_path, uninterrupted):
    path = tmp_path / "results.csv"
    with running(*MARC, *LONG_RUN, "--results", path) as process:
        wait_until(lambda: rows_in(path) > 10)
        os.killpg(process.pid, how)
        assert "Traceback" not in process.communicate()[0]
    path.write_bytes(path.read_bytes()[:-40])
    assert without_time(marc_json(*LONG_RUN, "--results", path)) == uninterrupted
    finished = path.read_bytes()
    assert without_time(marc_json(*LONG_RUN, "--results", path)) == uninterrupted
    assert path.read_bytes() == finished
    assert marc.read_results(path, path)[0].tally.cycles == uninterrupted[0]["cycles"]


def test_a_dask_cluster_gives_the_same_counts_though_a_worker_is_killed_or_lacks_a_plug_in(tmp_path, uninterrupted):
    path, contact = tmp_path / "results.csv", tmp_path / "scheduler.json"
    local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", contact
    worker = sys.executable, "-m", "distributed.cli.dask_worker", *local, "--no-nanny", "--nthreads", 1
    with running(sys.executable, "-m", "distributed.cli.dask_scheduler", *local, "--port", 0):
        wait_until(lambda: contact.exists() and contact.read_text().endswith("}"))
        with running(*worker) as doomed, running(*worker) as survivor:
            for process in doomed, survivor:
                assert any("Registered to" in line for line in process.stdout)
            options = "--scheduler", json.loads(contact.read_text())["address"], "--results", path, "--json"
            with running(*MARC, *LONG_RUN, *options, stderr=None) as sweep:
                wait_until(lambda: rows_in(path) > 10)
                doomed.kill()
                assert without_time([json.loads(sweep.communicate(timeout=200)[0])]) == uninterrupted
            plug_in = "ber", "--plugin", EXAMPLES / "threshold_relay.py", "--set", "relay=threshold", "--ebn0", 5
            assert without_time(marc_json(*plug_in, *options[:2])) == without_time(marc_json(*plug_in, "--jobs", 1))
