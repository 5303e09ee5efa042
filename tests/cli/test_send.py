import resource

import pytest
from support import assert_delivered, marc, marc_json


@pytest.mark.slow
@pytest.mark.parametrize("scenario", ["default", "paper", "compound", "multirelay"])
def test_send_delivers_by_repeating_what_is_missing(scenario, two_files, tmp_path):
    summary = marc_json("send", *two_files, "--out", tmp_path, "--scenario", scenario, "--ebn0", 4)[-1]
    assert_delivered(two_files, tmp_path)
    assert summary["passes"] > 1 < summary["frame_errors"]


def test_send_names_the_least_frame_and_works_with_it(two_files, tmp_path):
    two_files[0].write_bytes(b"")
    arguments = "send", *two_files, "--out", tmp_path, "--scenario", "galois"
    assert "least info_bits is 88" in marc(*arguments, code=2).stderr
    marc(*arguments, "--set", "info_bits=88")
    assert_delivered(two_files, tmp_path)


def test_send_has_nothing_to_do_if_every_file_is_there_already(two_files, tmp_path):
    arguments = "send", *two_files, "--out", tmp_path
    marc(*arguments)
    done = marc(*arguments)
    assert done.stdout.count("it was there already") == 2
    assert done.stdout.split()[-3:] == ["0", "0.00", "s"]  # passes and air time


def test_a_comparison_is_the_same_if_the_files_are_there_already(two_files, tmp_path):
    first, again = (marc("send", *two_files, "--out", tmp_path, "--compare").stdout for _ in range(2))
    assert "there already" in again and again.partition("bit/symbol")[2] == first.partition("bit/symbol")[2] != ""


def test_send_keeps_a_partial_file_and_exits_1(two_files, tmp_path):
    done = marc("send", *two_files, "--out", tmp_path, "--ebn0", 2, "--max-passes", 1, code=1)
    assert "missing bytes" in done.stdout
    assert [path.suffix for path in (tmp_path / "source1").iterdir()] == [".partial"]


@pytest.mark.slow
def test_a_full_disk_ends_cleanly_and_keeps_what_was_written(two_files, tmp_path):
    """A limit on file size fails a write just as a full disk does."""
    small = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))}
    arguments = "ber", "paper", "--ebn0", 5, "--cycles", 9000, "--results", tmp_path / "r.csv"
    assert "too large" in marc(*arguments, code=1, **small).stderr
    assert marc_json(*arguments)[0]["ber"] == marc_json(*arguments[:-2])[0]["ber"]
    assert "too large" in marc("record", *two_files, "-o", tmp_path / "r", code=1, **small).stderr


def test_a_full_disk_leaves_no_half_row_in_a_log(tmp_path):
    marc("record", "--pattern", "--cycles", 40, "-o", tmp_path / "air")
    small = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))}
    assert "log.csv" in marc("decode", tmp_path / "air", "--log", tmp_path / "log.csv", code=1, **small).stderr
    assert (tmp_path / "log.csv").read_bytes().endswith(b"\n")
