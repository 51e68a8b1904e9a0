#!/usr/bin/env bash
# Installs what is missing on Debian or Ubuntu. Usage: setup.sh package|core|windows|qgis|dev|pictures|bench
set -euo pipefail
cd "$(dirname "$0")/.."

apt_install() {
    local missing=() name root=()
    for name in "$@"; do
        dpkg-query -W -f='${Status}' "$name" 2>/dev/null | grep -q 'ok installed' || missing+=("$name")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    command -v apt-get >/dev/null || { echo "Please install: ${missing[*]}" >&2; exit 1; }
    [ "$(id -u)" = 0 ] || root=(sudo)
    echo "Installing ${missing[*]}"
    # One broken third-party source must not stop the packages that can be had.
    "${root[@]}" apt-get update -qq || true
    "${root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

pip_install() {
    [ -x .venv/bin/python ] || /usr/bin/python3 -m venv --system-site-packages .venv
    cmp -s "$1" ".venv/$(basename "$1")" && return 0
    # QGIS and GDAL were built against the system's numpy: pip must not replace it.
    /usr/bin/python3 -c 'import numpy, scipy
print(f"numpy=={numpy.__version__}\nscipy=={scipy.__version__}")' >.venv/constraints.txt
    .venv/bin/python -m pip install -qq -c .venv/constraints.txt -r "$1"
    cp "$1" .venv/
}

own_environment() {
    cmp -s "requirements-$1.txt" ".venv-$1/requirements-$1.txt" && return 0
    python3 -c 'import ensurepip' 2>/dev/null || apt_install python3-venv
    python3 -m venv ".venv-$1"
    ".venv-$1/bin/python" -m pip install -qq -r "requirements-$1.txt"
    cp "requirements-$1.txt" ".venv-$1/"
}

if [ "$1" = package ]; then
    command -v python3 >/dev/null || apt_install python3
    python3 scripts/translations.py check-tools 2>/dev/null || apt_install qttools5-dev-tools
    own_environment docs
    exit 0
fi
if [ "$1" = core ] || [ "$1" = windows ]; then
    [ "$1" = core ] || apt_install wine wine64
    own_environment core
    exit 0
fi
apt_install qgis python3-qgis qgis-providers python3-gdal python3-scipy python3-shapely \
    python3-pyproj python3-matplotlib libopenblas0-pthread qttools5-dev-tools fonts-dejavu-core
[ "$1" != qgis ] || exit 0
apt_install python3-venv xvfb xauth
pip_install requirements-dev.txt
# An independent reader of ISOXML. It asks for a newer numpy than QGIS may have, and reads without.
.venv/bin/python -c 'import isoxml' 2>/dev/null || .venv/bin/python -m pip install -qq --no-deps isoxml==0.0.4
own_environment docs
# PyQt6's wheel brings Qt, but not the system's libraries that Qt is linked to.
apt_install libegl1 libgl1 libxkbcommon0 libdbus-1-3 libfontconfig1
own_environment qt6
[ "$1" != dev ] || exit 0
if [ "$1" = pictures ]; then
    apt_install xdotool imagemagick
    exit 0
fi
apt_install r-cran-gstat
pip_install benchmarks/requirements.txt
own_environment peers
