"""The library installs by itself, and works away from the checkout."""

import importlib.metadata
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
USE = """
import sys
for name in ("numba", "libsbml", "jupyter_book", "myst_nb", "nbformat", "pytest"):
    sys.modules[name] = None  # as if only the declared dependencies were installed
import epilib as ep
assert ep.__file__.startswith(sys.argv[1]), ep.__file__
sis = ep.Model("S -> I : beta*S*I \\n I -> S : I", infected=["I"])
start = {"S": 0.9, "I": 0.1}
ep.what_if(sis, {"beta": 2}, start, [0, 9], sliders={"beta": (1, 3)})._repr_mimebundle_()
print(ep.r0(sis, {"beta": 2}, at={"S": 1}))
print(ep.sweep(sis, {"beta": [2, 4]}, start, [0, 50])["I"][:, -1].round(6).tolist())
print(ep.claim("ouaro2017", "Figure 9").check().verdict)
"""


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(source):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", cwd=source)
    return next((source / "dist").glob("*.whl"))


def git_url(source):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Test"]):
        run(*git, *step, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("route", [wheel, git_url])
def test_an_installed_copy_works_without_the_toolchain(route, tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT / "epilib", source / "epilib", ignore=shutil.ignore_patterns("__pyc*"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, source)
    offline = ["--no-deps", "--no-build-isolation", "--no-index", "--no-compile"]
    run(sys.executable, "-m", "pip", "install", *offline, "--target", site, route(source))

    environment = {**os.environ, "PYTHONPATH": str(site)}
    printed = run(sys.executable, "-c", USE, site, cwd=site, env=environment)
    assert printed.splitlines() == ["2.0", "[0.5, 0.75]", "corrected"]

    (installed,) = importlib.metadata.distributions(path=[str(site)])
    needs = {re.match(r"[\w-]+", line)[0] for line in installed.requires if "extra" not in line}
    assert needs == {"numpy", "scipy", "sympy", "matplotlib", "ipywidgets"}
