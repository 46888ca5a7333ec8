"""What a user installs: the wheel, the lock, the choice of Python and the check for DOLFINx."""

import ast
import os
import re
import runpy
import shutil
import signal
import site
import subprocess
import sys
import tomllib
import venv
import zipfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import xarray
from cases import launcher, python
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tglagoon import InputError, __version__, open_results
from tglagoon.support.installation import require_dolfinx

TOP = Path(__file__).parents[2]
LEFTOVERS = shutil.ignore_patterns("__pycache__", "*-results", "*-comparison", ".*")


@pytest.mark.parametrize(
    ("dolfinx", "message"),
    [
        (None, "cannot be imported"),
        (SimpleNamespace(__version__="0.10.0", default_scalar_type=np.float64), "0.10.0, and 0.11 is needed"),
        (SimpleNamespace(__version__="0.11.0", default_scalar_type=np.complex128), "the real build is needed"),
    ],
)
def test_an_unsuitable_dolfinx_is_refused_with_a_remedy(monkeypatch, dolfinx, message):
    monkeypatch.setitem(sys.modules, "dolfinx", dolfinx)
    with pytest.raises(InputError, match=f"{message}.*make env"):
        require_dolfinx()


def test_petsc_does_not_take_over_termination():
    program = "import os, tglagoon.support.installation as it; it.require_dolfinx(); os.kill(os.getpid(), 15)"
    assert python("-c", program).returncode == -signal.SIGTERM


def test_the_lock_holds_only_versions_and_meets_every_requirement():
    lines = [line for line in (TOP / "requirements.lock").read_text().splitlines() if not line.startswith("#")]
    assert all(re.fullmatch(r"[a-z0-9-]+==[\w.]+", line) for line in lines)
    locked = dict(line.split("==") for line in lines)
    project = tomllib.loads((TOP / "pyproject.toml").read_text())["project"]
    for group in (project["dependencies"], *project["optional-dependencies"].values()):
        for wanted in map(Requirement, group):
            version = locked.get(canonicalize_name(wanted.name), "0")
            assert version != "0", f"{wanted} is not locked: run `make lock`"
            assert version in wanted.specifier, f"{wanted} is locked at {version}: run `make lock`"


def test_the_source_imports_only_what_is_declared():
    """Imports inside functions too, which a trial run in a new environment might never reach."""
    project = tomllib.loads((TOP / "pyproject.toml").read_text())["project"]
    declared = {Requirement(line).name.lower().replace("-", "_") for line in project["dependencies"]}
    declared |= {
        "tglagoon",
        "pydantic_core",
        "gmsh",
        "dolfinx",
        "basix",
        "petsc4py",
    }  # with pydantic, and in environment.yml
    declared |= {name.removeprefix("fenics_").removeprefix("python_") for name in declared}
    undeclared = {}
    for path in [*TOP.glob("tglagoon/*.py"), *TOP.glob("tglagoon/*/**/*.py")]:
        for node in ast.walk(ast.parse(path.read_text())):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            names += [node.module] if isinstance(node, ast.ImportFrom) and not node.level else []
            for name in {name.partition(".")[0] for name in names} - sys.stdlib_module_names:
                if name.lower() not in declared:
                    undeclared.setdefault(name, set()).add(path.name)
    for_rendering = {"pyvista": {"painter.py", "seagrass.py"}, "PIL": {"painter.py", "section_render.py"}}
    assert undeclared == for_rendering  # the extra `plot3d`


def test_the_citation_is_of_this_version():
    assert f"\nversion: {__version__}\n" in (TOP / "CITATION.cff").read_text()


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """A wheel from a folder in which the demos have been run, and the files that belong in it."""
    source = tmp_path_factory.mktemp("source")
    for folder in ("tglagoon", "forms", "demos", "licenses"):
        shutil.copytree(TOP / folder, source / folder, symlinks=True, ignore=LEFTOVERS)
    for file in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(TOP / file, source)
    for folder in [path for path in source.glob("demos/*/*") if path.is_dir()]:
        shutil.rmtree(folder)
    expected = {
        str(Path(folder, name).relative_to(source))
        for folder, _, names in os.walk(source / "tglagoon", followlinks=True)
        for name in names
    }
    for results in ("case-results", "arousa/case-results", "arousa/quick-comparison/baseline", "arousa/mine"):
        (folder := source / "demos" / results).mkdir(parents=True)
        (folder / "report.html").touch()
    done = python("-c", "from setuptools.build_meta import build_wheel; build_wheel('dist')", cwd=source)
    assert done.returncode == 0, done.stderr
    return next(source.glob("dist/*.whl")), expected


def test_the_wheel_holds_the_forms_demos_headers_and_assets_but_no_results(built):
    wheel, expected = built
    assert {"tglagoon/forms/language/stages.py", "tglagoon/demos/arousa/bed.tif"} <= expected
    with zipfile.ZipFile(wheel) as files:
        assert {name for name in files.namelist() if ".dist-info/" not in name} == expected


def test_the_wheel_holds_the_licences(built):
    with zipfile.ZipFile(built[0]) as files:
        for name in ("LICENSE", *(f"licenses/{path.name}" for path in (TOP / "licenses").iterdir())):
            assert files.read(f"tglagoon-{__version__}.dist-info/licenses/{name}") == (TOP / name).read_bytes()


def test_the_wheel_runs_a_study_in_a_new_environment(built, tmp_path):
    """It borrows the other packages, which scripts/check-install.sh takes a minute to install."""
    venv.create(home := tmp_path / "venv", symlinks=True)
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    if library := min(Path(sys.prefix, "lib").glob("libmpi.so.*"), default=None):  # sought under the running prefix
        env["MPI4PY_LIBMPI"] = str(library)

    def call(*words):
        done = subprocess.run(words, cwd=tmp_path, env=env, capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, done.stderr

    pip = sys.executable, "-m", "pip", "--python", home / "bin/python"
    call(*pip, "install", "--no-index", "--no-deps", "--no-compile", built[0])
    # Bare paths, whose own .pth files are not read: one of those leads to the source folder.
    borrowed = [folder for folder in sys.path if folder and not Path(folder, "tglagoon").exists()]
    (next(home.glob("lib/*/site-packages")) / "borrowed.pth").write_text("\n".join(borrowed))
    call(home / "bin/tglagoon", "new", "estuary", "study")
    short = ["--set", "time.duration=10 min", "--set", "statistics.after=", "--set", "mesh.scale=3"]
    for ranks in (1, 2):
        call(*launcher(ranks), home / "bin/tglagoon", "compare", "study/case.toml", *short, "-o", f"on-{ranks}")
        assert "fairway" in (tmp_path / f"on-{ranks}/report.html").read_text(encoding="utf-8")
    alone, together = (open_results(tmp_path / f"on-{ranks}/fairway") for ranks in (1, 2))
    xarray.testing.assert_allclose(alone.fields, together.fields, rtol=1e-6, atol=1e-6)


def stand_in(path, recent, dolfinx=False):
    """Answers the set-up's three questions as a Python would."""
    path.parent.mkdir(parents=True, exist_ok=True)
    answers = f'*executable*) echo "$0";; *version_info*) {str(recent).lower()};; *) {str(dolfinx).lower()};;'
    path.write_text(f'#!/bin/sh\ncase "$2" in {answers} esac\n')
    path.chmod(0o755)
    return str(path)


def find_python(folder, **variables):
    (folder / "bin").mkdir(exist_ok=True)
    for tool in ("grep", "uniq"):
        if not (link := folder / "bin" / tool).exists():
            link.symlink_to(shutil.which(tool))
    script = 'set -euo pipefail; source "$0/system-packages.sh"; source "$0/interpreters.sh"; find_python'
    env = {"PATH": f"{folder}/.venv/bin:{folder}/bin", "HOME": str(folder), "SYSTEM_PYTHON": "none", **variables}
    words = [shutil.which("bash"), "-c", script, TOP / "scripts"]
    done = subprocess.run(words, cwd=folder, env=env, capture_output=True, text=True, timeout=120)
    return done.returncode, (done.stdout + done.stderr).strip()


def test_the_set_up_prefers_a_dolfinx_then_the_locked_python(tmp_path):
    old = stand_in(tmp_path / "bin/python3", recent=False)
    stand_in(tmp_path / ".venv/bin/python", recent=True, dolfinx=True)  # activated, and about to be replaced
    assert find_python(tmp_path) == (0, "")
    newer = stand_in(tmp_path / "bin/python3.13", recent=True)
    assert find_python(tmp_path) == (0, newer)
    locked = stand_in(tmp_path / ".pyenv/versions/3.12.1/bin/python", recent=True)
    assert find_python(tmp_path) == (0, locked)
    status, message = find_python(tmp_path, PYTHON=old)
    assert status == 1
    assert "needs Python 3.12" in message
    stand_in(Path(old), recent=False, dolfinx=True)
    assert find_python(tmp_path) == (0, old)
    assert find_python(tmp_path, PYTHON=newer) == (0, newer)


@pytest.mark.parametrize("exists", [False, True])
def test_a_venv_beside_dolfinx_inherits_its_makers_own_packages_only_if_there_are_any(tmp_path, monkeypatch, exists):
    """Another user of the image could not look into that home, which stops tools that list the whole path."""
    packages = tmp_path / "lib" / "python{}.{}".format(*sys.version_info) / "site-packages"
    packages.mkdir(parents=True)
    own = tmp_path if exists else tmp_path / "absent"
    monkeypatch.setattr(site, "ENABLE_USER_SITE", True)
    monkeypatch.setattr(site, "getusersitepackages", lambda: str(own))
    runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "inherit.py"))["share_packages"](tmp_path)
    assert (repr(str(own)) in (packages / "inherited.pth").read_text()) == exists
