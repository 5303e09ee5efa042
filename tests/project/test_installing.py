"""Each install route, used from outside the checkout. Dependencies come from the environment that runs the tests."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig

import pytest
import yaml
from support import ROOT, assert_delivered

from gnuradio.marc import __version__

pytestmark = pytest.mark.slow


def run(*command, code=0, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == code, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.fixture
def source(tmp_path):
    return shutil.copytree(
        ROOT, tmp_path / "source", ignore=shutil.ignore_patterns(".*", "build", "__pycache__", "*.egg-info")
    )


def environment(folder, *, gnuradio=True, dependencies=True):
    run(sys.executable, "-m", "venv", "--without-pip", *["--system-site-packages"] * gnuradio, folder)
    site = next(folder.glob("lib/python*/site-packages"))
    if dependencies:  # a folder on the path does not bring its editable installs with it
        (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    return folder / "bin/python"


def use(prefix, python, blocks, flowgraphs, two_files, folder):
    assert run(python, "-c", "from gnuradio import marc; print(marc.__file__)", cwd=folder).startswith(str(prefix))
    run(prefix / "bin/marc", "send", *two_files, "--out", folder, cwd=folder)
    assert_delivered(two_files, folder)
    assert "errors" in run(prefix / "bin/marc", "ber", "ldpc", "--ebn0", 5, "--errors", 20, cwd=folder)
    run(prefix / "bin/marc", "record", *two_files, "--scenario", "wideband", "--impaired", "-o", "air", cwd=folder)
    run(prefix / "bin/marc", "decode", "air", "--out", "decoded", cwd=folder)
    assert_delivered(two_files, folder / "decoded")
    env = os.environ | {"GRC_BLOCKS_PATH": str(blocks), "HOME": str(folder)}
    run(python, shutil.which("grcc"), "-o", folder, flowgraphs / "galois.grc", env=env, cwd=folder)
    assert "50000 frames" in run(python, "marc_galois.py", cwd=folder)


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_pip_routes(route, source, two_files, tmp_path):
    if route == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path, source)
        target = next(tmp_path.glob("*.whl"))
    else:
        identity = "-c", "user.name=test", "-c", "user.email=test@example.invalid"
        for step in ["init"], ["add", "."], [*identity, "commit", "-m", "test"]:
            run("git", *step, cwd=source)
        target = f"git+{source.as_uri()}"
    python = environment(tmp_path / "env")
    run(python, "-m", "pip", "install", "--no-deps", "--ignore-installed", target)
    shutil.rmtree(source)
    share = next(tmp_path.glob("env/lib/python*/site-packages/gnuradio/marc/share"))
    use(tmp_path / "env", python, share / "grc", share / "flowgraphs", two_files, tmp_path)


@pytest.mark.skipif(sys.version_info >= (3, 12), reason="those versions are older than this Python, and have no wheels")
def test_the_lowest_versions_that_it_asks_for_work(source, two_files, tmp_path):
    """They are installed in front of the system's packages, and every library is used at least once."""
    asked = re.findall(r'"([\w-]+)>=([\d.]+)', (ROOT / "pyproject.toml").read_text().split("dependencies")[1])
    lowest = [f"{name}=={version}" for name, version in asked]
    assert len(lowest) > 12
    pip = sys.executable, "-m", "pip", "--python", environment(tmp_path / "env", dependencies=False)
    run(*pip, "install", "--no-compile", "--only-binary=:all:", *lowest, source)

    def marc(*arguments, code=0):
        return run(tmp_path / "env/bin/marc", *arguments, code=code, cwd=tmp_path)

    assert "--frequency" in marc("node", "--help")
    assert "a number is needed" in marc("node", "relay", "--air", 1, "--rate", "fast", code=2)
    assert "0 to 1024" in marc("ber", "--ebn0", 5, "--set", "pilots=-1", code=2)
    marc("ber", "--ebn0", "4,8", "--errors", 50, "--jobs", 2, "--results", "counts.csv")
    marc("ber", "--ebn0", "4,8", "--errors", 50, "--set", "relay=none", "--results", "counts.csv")
    marc("plot", "counts.csv", "-o", "curve.png")
    marc("theory", "outage", "--snr", 5)
    marc("record", *two_files, "-o", "air")
    marc("decode", "air", "--out", "decoded")
    marc("send", *two_files, "--out", "sent")
    for folder in "decoded", "sent":
        assert_delivered(two_files, tmp_path / folder)


def test_cmake_installs_and_uninstalls(source, two_files, tmp_path):
    prefix, build = tmp_path / "env", tmp_path / "build"
    python = environment(prefix)
    before = {path for path in prefix.rglob("*") if path.is_file()}
    run("cmake", "-S", source, "-B", build, f"-DCMAKE_INSTALL_PREFIX={prefix}", f"-DPYTHON_EXECUTABLE={python}")
    run("make", "-C", build, "install")
    use(prefix, python, prefix / "share/gnuradio/grc/blocks", prefix / "share/gr-marc/flowgraphs", two_files, tmp_path)
    run("make", "-C", build, "uninstall")
    assert {path for path in prefix.rglob("*") if path.is_file()} == before


def test_cmake_names_a_missing_dependency(source, tmp_path):
    python = environment(tmp_path / "env", gnuradio=False, dependencies=False)
    assert "numba" in run("cmake", "-S", source, "-B", tmp_path / "build", f"-DPYTHON_EXECUTABLE={python}", code=1)


def test_without_gnu_radio_studies_work_and_the_rest_says_how_to_get_it(two_files, tmp_path):
    hidden = (
        "import sys; sys.modules['gnuradio.gr'] = sys.modules['pmt'] = None; from gnuradio.marc.cli import main; main()"
    )
    marc = sys.executable, "-c", hidden
    assert "errors" in run(*marc, "ber", "paper", "--ebn0", 5, "--errors", 10)
    assert "outage" in run(*marc, "theory", "outage", "--snr", 5)
    assert "apt install gnuradio" in run(*marc, "send", *two_files, "--out", tmp_path, code=2)


@pytest.mark.parametrize(("tools", "advice"), [([], "Install the package"), (["apt-get"], "ask an administrator")])
def test_setup_says_what_to_install_when_it_cannot(tools, advice, source, tmp_path):
    """On a PATH with no apt, or with apt but neither root nor sudo; and with a Python that stops it there."""
    (tmp_path / "bin").mkdir()
    for name in "bash", "dirname", "cat", "cksum", "uname":
        (tmp_path / "bin" / name).symlink_to(shutil.which(name))
    for name, body in {"id": "echo 1000", "python3": "exit 3"}.items() | {(tool, "exit 9") for tool in tools}:
        (tmp_path / "bin" / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / "bin" / name).chmod(0o755)
    assert advice in run(source / "scripts/setup", code=3, env={"PATH": str(tmp_path / "bin"), "PYTHON": "python3"})


def test_setup_refuses_an_option_that_it_does_not_have(source):
    assert "allowed: --dev, --platforms" in run(source / "scripts/setup", "--devel", code=2)


def test_the_conda_recipe_asks_for_what_pip_does():
    dependencies = (ROOT / "pyproject.toml").read_text().split("dependencies = [")[1].split("]")[0]
    recipe = yaml.safe_load((ROOT / "conda/recipe.yaml").read_text())
    pip_names = {"matplotlib-base": "matplotlib", "pysoundfile": "soundfile"}
    python, *asked = (line.split() for line in recipe["outputs"][-1]["requirements"]["run"])
    assert {pip_names.get(name, name) + versions for name, versions in asked} == set(re.findall('"(.+)"', dependencies))
    assert (python, recipe["context"]["version"]) == (["python", ">=3.10"], __version__)
