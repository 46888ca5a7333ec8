#!/usr/bin/env bash
# Makes .venv, or brings it up to date: on top of a DOLFINx 0.11 that is already there, else from the locked wheels.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/system-packages.sh
source scripts/interpreters.sh
source scripts/links.sh

BASE=.venv/tglagoon-base           # the folder that .venv was made in, and the interpreter that it was made from
INSTALLED=.venv/tglagoon-installed # a checksum of what the last finished set-up went by
PIP=(.venv/bin/python -m pip --disable-pip-version-check)

checksum() { cat pyproject.toml requirements.lock scripts/set-up.sh scripts/inherit.py | cksum; }

venv_fits() {
    [[ -f $BASE && $(head -n 1 $BASE) == "$PWD" ]] && .venv/bin/python -c '' 2>/dev/null &&
        [[ -z ${PYTHON:-} || $(tail -n 1 $BASE) == "$(executable_of "$PYTHON")" ]]
}

make_venv() {
    echo "Making .venv from $1"
    rm -rf .venv
    mkdir .venv
    touch $BASE # so that an interrupted set-up is known for ours
    "$1" -m venv .venv
    printf '%s\n' "$PWD" "$1" >$BASE
}

# uv is several times as quick as pip, but does not read pip's settings of where packages may come from.
install_with_uv() {
    [[ ! $("${PIP[@]}" config list) =~ \.(index-url|no-index|proxy)= ]] &&
        "${PIP[@]}" install --quiet --no-compile "uv==$UV_VERSION" &&
        .venv/bin/uv pip install --python .venv/bin/python "$@"
}

install_wheels() {
    local locked=(--only-binary :all: -r requirements.lock)
    install_with_uv "${locked[@]}" || "${PIP[@]}" install --no-compile "${locked[@]}"
    "${PIP[@]}" install --quiet --no-deps --no-build-isolation -e .
    # pip would compile on one core, and also what a run never imports. Like pip, this passes over what fails.
    local unused='.*/tests?|mypyc?|pip|pygments|pymdownx|backrefs|griffe|babel|mkdocs.*|rich.*|cyclopts|vtkmodules/web'
    .venv/bin/python -m compileall -qq -j 0 -x "/site-packages/($unused)/" .venv/lib tglagoon forms || true
}

install_beside_dolfinx() {
    echo "Using the DOLFINx that $1 has"
    local wanted=(-e ".[plot3d,manual,dev]" -c .venv/kept.txt)
    "$1" scripts/inherit.py .venv requirements.lock
    has_module "$1" gmsh || wanted+=(gmsh)
    "${PIP[@]}" install "${wanted[@]}" -c .venv/locked.txt || {
        echo "The locked versions do not go with this installation. Trying others."
        "${PIP[@]}" install "${wanted[@]}"
    }
}

restore_links
if [[ -e .venv && ! -f $BASE ]]; then
    fail "There is a .venv that \`make env\` did not make. Move or delete it, and try again."
fi
if venv_fits && [[ -f $INSTALLED && $(<$INSTALLED) == "$(checksum)" ]]; then
    exit
fi

if venv_fits; then python=$(tail -n 1 $BASE); else python=$(find_python); fi
if [[ -n $python ]] && has_dolfinx "$python"; then inherits=true; else inherits=false; fi
if ! $inherits && venv_fits && [[ -f .venv/kept.txt ]]; then
    fail ".venv builds on the DOLFINx of $python, which does not start from this shell." \
        "Load its environment, or delete .venv, and try again."
fi
$inherits || require_platform_of_wheels

needed=$(missing_compiler; missing_python_parts "$python")
if ! { $inherits && has_module "$python" gmsh; }; then needed+=" $(missing_gmsh_libraries)"; fi
install_packages "$needed" || fail "Some system packages are missing. On Debian or Ubuntu, run this and try again:" \
    "$(install_line "$needed")"
install_packages "$(missing_opengl)" ||
    say "Optional, for \`tglagoon render\` and its tests:" "$(install_line "$(missing_opengl)")"

[[ -n $python ]] || python=$(find_python) # the system's own may have come just now
[[ -n $python ]] || python=$(obtain_python)
venv_fits || make_venv "$python"
if $inherits; then install_beside_dolfinx "$python"; else install_wheels; fi

has_dolfinx .venv/bin/python || {
    .venv/bin/python -c 'from mpi4py import MPI; import dolfinx' || true
    fail "DOLFINx 0.11 does not start in .venv. See \"If it fails\" in docs/installing.md."
}
checksum >$INSTALLED
echo "Ready. The command is $PWD/.venv/bin/tglagoon"
