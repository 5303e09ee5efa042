import os
import subprocess
import sys

import pytest
from gnuradio import marc

from gnuradio.marc.fingerprint import fingerprint

PROGRAM = """
import functools, threading
import numpy as np
from gnuradio import marc
import fingerprinted_helpers as helpers

LIMIT, TABLE, WORDS, LOCK = 0.25, np.arange(3), {"a", "b", "c"}, threading.Lock()

def scale(x, factor=2):
    return x * factor + (x in {"p", "q", "r"})

@functools.cache
def cached():
    return 11

def make(margin):
    class Base(marc.Jncd):
        def inherited(self):
            return 12

    class Mine(Base):
        threshold = 13

        @property
        def a_property(self):
            return 14

        @staticmethod
        def a_static_method():
            return 15

        def relay(self, index, heard):
            # a comment
            from fingerprinted_lazily import late
            with LOCK:
                return [scale(LIMIT) + margin for _ in TABLE], WORDS, helpers.outer(), cached(), late()

    return Mine

Mine = make(16)
"""
MODULES = {
    "fingerprinted_helpers": "def inner():\n    return 17\n\ndef outer():\n    return inner()\n\nUNUSED = 19\n",
    "fingerprinted_lazily": "def late():\n    return 18\n",
}


@pytest.fixture
def digest(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def after(old="", new=""):
        for name, text in MODULES.items():
            (tmp_path / f"{name}.py").write_text(text.replace(old, new))
            monkeypatch.delitem(sys.modules, name, raising=False)
        notebook = {"__name__": "__main__"}
        exec(PROGRAM.replace(old, new), notebook)
        return fingerprint(notebook["Mine"], by_name="gnuradio.marc")

    return after


@pytest.mark.parametrize(
    "edit",
    [
        *((str(number), "99") for number in range(11, 19)),
        ("0.25", "0.5"),
        ("arange(3)", "arange(4)"),
        ('"c"', '"d"'),
        ("factor=2", "factor=3"),
        ("x * factor", "x / factor"),
    ],
    ids=str,
)
def test_any_edit_to_what_a_class_does_changes_its_fingerprint(edit, digest):
    assert digest(*edit) != digest()


@pytest.mark.parametrize("edit", [("# a comment", "# another\n\n"), ("19", "99")], ids=str)
def test_comments_and_unused_code_do_not(edit, digest):
    assert digest(*edit) == digest()


def test_a_fingerprint_is_the_same_in_every_process(digest, tmp_path):
    program = PROGRAM + "from gnuradio.marc.fingerprint import *; print(fingerprint(Mine, by_name='gnuradio.marc'))"
    expected = digest()
    for seed in "12":
        options = {"cwd": tmp_path, "env": os.environ | {"PYTHONHASHSEED": seed}, "text": True}
        assert subprocess.check_output([sys.executable, "-Bc", program], **options).strip() == expected


def test_a_sweep_resumes_a_class_until_it_is_edited(tmp_path):
    def measure(relay_gain, **options):
        class Mine(marc.Jncd):
            def destination(self, heard):
                return super().destination([*heard[:2], heard[2]._replace(gains=relay_gain * heard[2].gains)])

        return marc.sweep("paper", ebn0=8, cycles=256, jobs=1, scheme=Mine, **options)[0].errors

    path = tmp_path / "r.csv"
    first, stored = measure(1, results=path), path.read_text()
    assert (measure(1, results=path), path.read_text()) == (first, stored)
    assert measure(0, results=path) == measure(0) != first
    assert len(marc.read_results(path)) == 2
