import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import marc
from support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *(ROOT / "docs").glob("*.md")]


def listings(page, language):
    return "\n".join(re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL))


def run(*command, cwd):
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.slow
def test_the_readmes_commands_run():
    commands = re.sub(r"scripts/test.*", "", listings("README.md", "sh"))  # that one is running this
    assert "byte for byte" in run("bash", "-ec", commands, cwd=ROOT)


@pytest.mark.slow
def test_the_tutorials_commands_run(tmp_path):
    run("bash", "-ec", listings("docs/tutorial.md", "sh"), cwd=tmp_path)
    assert len(list(tmp_path.glob("*.png"))) == 3


@pytest.mark.slow
def test_the_python_examples_run(tmp_path):
    rates = dict(
        re.findall(
            r"(\w+) Rate\(value=([^,]+)", run(sys.executable, "-c", listings("docs/python.md", "python"), cwd=tmp_path)
        )
    )
    assert float(rates["DirectOnly"]) > 5 * float(rates["CautiousRelay"])


def test_the_scheme_on_the_page_of_plug_ins_has_its_textbook_rate(tmp_path):
    printed = run(sys.executable, "-c", listings("docs/plug-ins.md", "python"), cwd=tmp_path)
    _, low, high = map(float, re.findall(r"=([^,)]+)", printed))
    assert low < (1 - (10 / 11) ** 0.5) / 2 < high < 1.25 * low


def test_the_page_of_keys_is_current():
    assert run(sys.executable, "docs/keys.py", cwd=ROOT) == (ROOT / "docs/keys.md").read_text()


def test_every_public_name_exists_and_is_documented():
    manual = "".join(page.read_text() for page in PAGES)
    assert [
        name for name in marc.__all__ if not (getattr(marc, name) and re.search(rf"`(marc\.)?{name}\b", manual))
    ] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    assert [
        link for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()) if not (page.parent / link).exists()
    ] == []


@pytest.mark.slow
def test_the_commands_for_measuring_run(tmp_path):
    run("bash", "-ec", listings("docs/measuring.md", "sh"), cwd=tmp_path)
    assert (tmp_path / "air.png").exists()


@pytest.mark.slow
def test_grcc_runs_as_the_manual_says(tmp_path):
    assert "20000 frames" in run(
        "bash", "-ec", f"export TMPDIR={tmp_path}\n{listings('docs/install.md', 'sh')}", cwd=ROOT
    )
