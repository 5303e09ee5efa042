import importlib
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import marc
from support import ROOT
from virtual_radio import needs_namespaces

from gnuradio.marc.radio.measuring.row import Row
from gnuradio.marc.study.rows import WRITTEN_COLUMNS

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
NUMBER = r"\d+(?:\.\d+)?(?:e[-+]\d+)?"


@pytest.fixture
def tools(monkeypatch):
    """docs/tools/write.py, which `scripts/document` runs."""
    monkeypatch.syspath_prepend(ROOT / "docs/tools")
    return importlib.import_module("write")


def assert_says_the_same(now, before):
    """Word for word. Another processor may round a few frames differently, which moves a number by a little."""
    now, before = (re.sub(rf"{NUMBER}(?=  errors$)", "", text, flags=re.MULTILINE) for text in (now, before))  # seconds
    assert re.sub(NUMBER, "", now).split() == re.sub(NUMBER, "", before).split()
    numbers, expected = ([float(number) for number in re.findall(NUMBER, text)] for text in (now, before))
    assert numbers == pytest.approx(expected, rel=0.1, abs=0)


def listings(page, language):
    return "\n".join(re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL))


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
def test_the_tutorial_prints_what_it_shows(tools, tmp_path):
    assert_says_the_same(tools.running.tutorial_as_run(tmp_path), tools.running.TUTORIAL.read_text("utf-8"))
    drawn, shown = (
        {path.name for path in folder.glob("*.png")} for folder in (tmp_path, ROOT / "docs/figures/tutorial")
    )
    assert drawn == shown


@pytest.mark.slow
def test_the_notebook_prints_and_draws_what_it_shows(tools, tmp_path):
    def outputs(notebook):
        shown = [output for cell in notebook["cells"] for output in cell.get("outputs", [])]
        return "".join("".join(output.get("text") or sorted(output["data"])) for output in shown)

    stored = outputs(json.loads(tools.running.NOTEBOOK.read_text("utf-8")))
    assert stored.count("image/png") == 2
    assert_says_the_same(outputs(tools.running.notebook_as_run(tmp_path)), stored)


@pytest.mark.slow
def test_the_site_builds_with_no_warning_and_holds_every_page(tmp_path):
    run(sys.executable, "-m", "sphinx", "--quiet", "--fail-on-warning", "--conf-dir", "docs", ".", tmp_path, cwd=ROOT)
    pages = [page.relative_to(ROOT).with_suffix(".html") for page in PAGES if page.name != "MANIFEST.md"]
    assert [page for page in pages if not (tmp_path / page).exists()] == []
    assert "goodput.png" in (tmp_path / "index.html").read_text("utf-8")


@pytest.mark.slow
def test_the_path_from_a_network_ends_in_a_figure(tools, tmp_path):
    levels = dict(re.findall(r"relay (\w+) +(\S+) \+-", tools.running.follow_path(1, tmp_path)))
    assert float(levels["selective"]) < float(levels["df"]) - 1
    assert {path.name for path in tmp_path.glob("*.png")} == {"campus.png", "figure.png"}


@pytest.mark.slow
def test_the_path_from_a_rule_ends_on_the_air(tools, tmp_path):
    printed = tools.running.follow_path(2, tmp_path)
    assert "left out" in printed and "via relay" in printed
    assert (tmp_path / "received/source1/long.txt").read_bytes() == (tmp_path / "long.txt").read_bytes()
    assert {path.name for path in tmp_path.glob("*.png")} == {"careful.png", "air.png", "flows.png"}


@pytest.mark.slow
@needs_namespaces
def test_the_path_from_no_radios_ends_in_a_ping_through_the_relay(tools):
    printed = tools.running.follow_path(3, ROOT)
    assert "The connection lives" in printed and "IPv6 ping through the relay" in printed


@pytest.mark.slow
def test_the_plug_ins_on_their_page_take_their_keys(tmp_path):
    printed = run("bash", "-ec", listings("docs/plug-ins.md", "sh"), cwd=tmp_path)
    assert "least_snr=8" in printed and "shape=2.5" in printed


@pytest.mark.slow
@pytest.mark.parametrize(("page", "figure"), [("feedback.md", "goodput.png"), ("measuring.md", "air.png")])
def test_the_commands_on_a_page_draw_their_figure(page, figure, tmp_path):
    run("bash", "-ec", listings(f"docs/{page}", "sh"), cwd=tmp_path)
    assert (tmp_path / figure).exists()


@pytest.mark.slow
def test_the_python_examples_run(tmp_path):
    rates = dict(
        re.findall(
            r"(\w+) Rate\(value=([^,]+)", run(sys.executable, "-c", listings("docs/python.md", "python"), cwd=tmp_path)
        )
    )
    assert float(rates["DirectOnly"]) > 5 * float(rates["CautiousRelay"])


@pytest.mark.slow
def test_the_kernel_on_its_page_passes_its_own_check(tmp_path):
    (tmp_path / "first.py").write_text(listings("docs/kernels.md", "python") + "print(energy.sum())")
    assert run(sys.executable, "first.py", cwd=tmp_path) == "8000.0\n"


def test_the_scheme_on_the_page_of_plug_ins_has_its_textbook_rate(tmp_path):
    printed = run(sys.executable, "-c", listings("docs/plug-ins.md", "python"), cwd=tmp_path)
    _, low, high = map(float, re.findall(r"=([^,)]+)", printed))
    assert low < (1 - (10 / 11) ** 0.5) / 2 < high < 1.25 * low


@pytest.mark.parametrize(
    "page", ["keys.md", *(f"reference/{own}.md" for own in ("commands", "python", "blocks", "formats"))]
)
def test_the_reference_is_current(page):
    code = f"import sys, write; sys.stdout.write(write.text_of({page!r}))"  # away from what other tests have registered
    assert run(sys.executable, "-c", code, cwd=ROOT / "docs/tools") == (ROOT / "docs" / page).read_text("utf-8")


def test_the_page_of_formats_names_every_column():
    page = (ROOT / "docs/reference/formats.md").read_text("utf-8")
    columns = {re.sub(r"_(squared|low|high)$|(?<=^relay)[3-7]", "", own) for own in (*WRITTEN_COLUMNS, *Row._fields)}
    assert {column for column in columns if f"`{column}`" not in page} == set()


def test_every_public_name_exists_and_is_documented():
    manual = "".join(page.read_text("utf-8") for page in PAGES if page.parent.name != "reference")
    assert [
        name for name in marc.__all__ if not (getattr(marc, name) and re.search(rf"`(marc\.)?{name}\b", manual))
    ] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    assert [
        link
        for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
        if not (page.parent / link).exists()
    ] == []


@pytest.mark.slow
def test_grcc_runs_as_the_manual_says(tmp_path):
    assert "20000 frames" in run(
        "bash", "-ec", f"export TMPDIR={tmp_path}\n{listings('docs/install.md', 'sh')}", cwd=ROOT
    )
