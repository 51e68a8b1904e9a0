#!/usr/bin/env bash
# Runs the suite on conda-forge's QGIS, in an environment that is built once (about 3 GB).
# Usage: test_conda_qgis.sh VERSION [pytest arguments]. Needs micromamba, and no root.
set -euo pipefail
cd "$(dirname "$0")/.."

version=$1
shift
prefix=${XDG_CACHE_HOME:-$HOME/.cache}/pepita/qgis-$version
tools=$(grep -hvE '^(#|ruff|mypy)' requirements-dev.txt requirements-docs.txt)
command -v micromamba >/dev/null || { echo "Please install micromamba." >&2; exit 1; }

# conda turns on the download of datum grids, which would make results depend on the network.
inside() { micromamba run -p "$prefix" env PROJ_NETWORK=OFF "$@"; }

[ -x "$prefix/bin/qgis" ] || micromamba create -y -q -p "$prefix" -c conda-forge \
    "qgis=$version" scipy shapely pyproj matplotlib-base pip
if [ "$(cat "$prefix/.pepita-tools" 2>/dev/null)" != "$tools" ]; then
    echo "$tools" >"$prefix/.pepita-wanted"
    inside python -m pip install -qq -r "$prefix/.pepita-wanted"
    mv "$prefix/.pepita-wanted" "$prefix/.pepita-tools"
fi
inside python -c 'import numpy, qgis.core
print("QGIS", qgis.core.Qgis.version(), "with numpy", numpy.__version__)'
inside python scripts/translations.py compile
inside python -m pytest "$@"
