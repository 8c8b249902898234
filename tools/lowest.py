"""Run the README's example on the lowest versions that pyproject.toml declares.

The library is installed from a copy into a scratch environment, first alone and then with its
extras. Old releases have no wheels for a new Python, so run this with the oldest one supported.
"""

import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
#: What the example does not reach: the reports' pictures, widgets, and the extras' own work.
ALONE = """
assert "Not done" not in str(ep.report(seir, values))
seir.diagram().figure.savefig("diagram.png")
start, times = {"S": 999, "I": 1}, [0, 100]
ep.what_if(seir, values, start, times, sliders={"beta": (0.1, 2)})._repr_mimebundle_()
one = ep.simulate(seir, values, start, times).final["I"]
many = ep.sweep(seir, values | {"beta": [values["beta"]] * 2}, start, times)["I"][:, -1]
assert abs(many / one - 1).max() < 1e-4, (one, many)
capped = ep.Model("I -> R : min(a, I)")
left = ep.sweep(capped, {"a": [1, 2]}, {"I": 9}, [0, 1]).final["I"]
assert abs(left - [8, 7]).max() < 1e-6, left
"""
EXTRAS = """
ep.write_sbml("seir.xml", seir, values, start)
assert ep.read_sbml("seir.xml")[0].rhs == seir.rhs
"""


def pinned(requirements: list[str]) -> list[str]:
    """Each requirement at its lower bound, which it must have."""
    for requirement in requirements:
        if not re.fullmatch(r"[\w-]+>=[\d.]+", requirement):
            sys.exit(f"{requirement!r} is not of the form name>=version.")
    return [requirement.replace(">=", "==") for requirement in requirements]


def main() -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    required = pinned(project["dependencies"])
    extras = pinned([each for extra in project["optional-dependencies"].values() for each in extra])
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    example = "".join(re.findall(r"```python\n(.*?)```", readme, re.DOTALL))
    with tempfile.TemporaryDirectory() as scratch:
        source, home = Path(scratch, "source"), Path(scratch, "venv")
        shutil.copytree(ROOT / "epilib", source / "epilib")
        for name in ("pyproject.toml", "README.md", "LICENSE"):
            shutil.copy(ROOT / name, source)
        venv.create(home, with_pip=True)
        python = [str(home / ("Scripts" if sys.platform == "win32" else "bin") / "python"), "-I"]
        install = [*python, "-m", "pip", "install", "-q", "--no-compile", "--only-binary=:all:"]
        for added, more in (([str(source)], ALONE), (extras, ALONE + EXTRAS)):
            program = f"import matplotlib\nmatplotlib.use('Agg')\n{example}{more}"
            for command in ([*install, *required, *added], [*python, "-c", program]):
                if subprocess.run(command, cwd=scratch).returncode:
                    sys.exit(f"Failed at the lowest versions: {', '.join(required + extras)}.")
    print(f"The README's example runs with {', '.join(required + extras)}.")


if __name__ == "__main__":
    main()
