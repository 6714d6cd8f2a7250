"""The package as users install it. Each case compiles the C++ afresh, from what is committed."""

import json
import os
import subprocess
import sys
import sysconfig
import tarfile
import zipfile
from pathlib import Path

import pytest

from support.pages import shell_lines

pytestmark = pytest.mark.distribution
ROOT = Path(__file__).parent.parent


def output(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def clone(folder):
    output("git", "clone", "--quiet", ROOT, folder / "clone")
    return folder / "clone"


def sdist(folder):
    output(sys.executable, "-m", "build", "--sdist", "--outdir", folder / "dist", clone(folder))
    (path,) = (folder / "dist").iterdir()
    with tarfile.open(path) as archive:
        assert sum(name.endswith("/grammar/costnet.lark") for name in archive.getnames()) == 1
    return path


def git_url(folder):
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [sdist, git_url])
def test_an_install_outside_the_checkout_solves_a_model(source, tmp_path):
    environment = tmp_path / "env"
    output(sys.executable, "-m", "venv", "--without-pip", environment)
    pip = (sys.executable, "-m", "pip", "--python", environment / "bin/python")
    output(*pip, "install", "--quiet", "--no-deps", source(tmp_path))
    # A folder that is added like this lends its libraries, but not its editable install.
    (site,) = environment.glob("lib/*/site-packages")
    (site / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    options = {"cwd": tmp_path, "env": {k: v for k, v in os.environ.items() if k != "PYTHONPATH"}}
    where = "import costnet.native.andor as module; print(module.__file__)"
    assert output(environment / "bin/python", "-c", where, **options).startswith(str(site))
    solve_and_check(environment, options)


def follow_the_readme(checkout, environment):
    """But for `make test`, which `.ci/run` calls."""
    output(sys.executable, "-m", "venv", environment)
    settings = os.environ | {"PATH": f"{environment / 'bin'}:{os.environ['PATH']}"}
    lines = [own for own in shell_lines((ROOT / "README.md").read_text()) if own[-1] != "test"]
    assert "cost    190" in "".join(output(*line, cwd=checkout, env=settings) for line in lines)
    assert output(environment / "bin/costnet", "--version")


def test_the_readme_installs_it_and_its_wheel_needs_no_compiler(tmp_path):
    follow_the_readme(checkout := clone(tmp_path), tmp_path / "own")
    (wheel,) = (checkout / "dist").iterdir()
    assert "manylinux" in wheel.name
    with zipfile.ZipFile(wheel) as archive:
        assert not [name for name in archive.namelist() if name.endswith((".cpp", ".hpp"))]
        assert "costnet/compiler/formats/flatzinc/library/costnet.mzn" in archive.namelist()
    output(sys.executable, "-m", "venv", environment := tmp_path / "env")
    settings = {k: v for k, v in os.environ.items() if k != "PYTHONPATH"}
    options = {"cwd": tmp_path, "env": settings | {"PATH": str(environment / "bin")}}
    output("pip", "install", "--quiet", "--only-binary", ":all:", f"{wheel}[lsp]", **options)
    solve_and_check(environment, options)
    assert "cpsat, maxsat, mip" in output(
        "costnet", "validate", "life.cost", "-D", "n=4", **options
    )


def solve_and_check(environment, options):
    command = environment / "bin/costnet"
    (options["cwd"] / "life.cost").write_text(output(command, "examples", "still_life", **options))
    result = json.loads(output(command, "solve", "life.cost", "-D", "n=5", "--json", **options))
    assert (result["status"], result["cost"]) == ("optimal", 9)
    output(command, "solve", "life.cost", "-D", "n=5", "--certificate", "proof", **options)
    output(command, "compile", "life.cost", "-D", "n=5", "-o", "life.wcsp", **options)
    assert output(environment / "bin/costcheck", "life.wcsp", "proof", **options) == "optimal 9\n"
