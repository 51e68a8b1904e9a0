#!/usr/bin/env bash
# Runs the tests that need no QGIS on Windows' own Python, under Wine. It is built once (about 2 GB).
# Usage: test_windows.sh [pytest arguments]. Needs micromamba.
set -euo pipefail
cd "$(dirname "$0")/.."

root=${XDG_CACHE_HOME:-$HOME/.cache}/pepita/windows
python=$root/python
# The numpy and scipy that are known to run under Wine 8. rasterio holds a file open as QGIS does.
packages=(numpy==1.26.4 scipy==1.13.1 pyproj shapely 'pytest<10' colorama 'hypothesis<7' scikit-fuzzy
    'rasterio<1.5')
command -v micromamba >/dev/null || { echo "Please install micromamba." >&2; exit 1; }
scripts/setup.sh windows

# No dialogs about Mono, Gecko or crashes, and Microsoft's C library in place of Wine's.
export WINEDLLOVERRIDES="mscoree=;mshtml=;winedbg.exe=;ucrtbase=n,b"
export WINEPREFIX=$root/wine WINEDEBUG=-all WINEPATH="Z:${python//\//\\}\\Library\\bin"

if [ "$(cat "$root/.pepita-packages" 2>/dev/null)" != "${packages[*]}" ]; then
    rm -rf "$root"
    CONDA_OVERRIDE_WIN=10 micromamba create -y -q -p "$python" --platform win-64 -c conda-forge \
        python=3.12
    # Windows would take lib for Lib, and Wine cannot answer what _wmi asks.
    rm -rf "$python/lib" "$python/DLLs/_wmi.pyd"
    .venv-core/bin/python -m pip install -qq --no-compile --target "$python/Lib/site-packages" \
        --platform win_amd64 --python-version 3.12 --only-binary :all: "${packages[@]}"
    wineboot -i
    wine winecfg -v win10
    echo "${packages[*]}" >"$root/.pepita-packages"
fi
[ $# -gt 0 ] || set -- tests/files tests/core
# Python under Wine fails on some kinds of standard stream, so it gets pipes.
: | wine "$python/python.exe" -m pytest -q -p no:cacheprovider -m "not slow" \
    -W ignore::pytest.PytestConfigWarning "$@" 2>&1 | cat
