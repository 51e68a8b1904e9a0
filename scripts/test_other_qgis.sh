#!/usr/bin/env bash
# Runs the suite on another Debian's QGIS, in a root that is built once (about 3 GB).
# Usage: test_other_qgis.sh SUITE [pytest arguments], such as trixie for QGIS 3.40.
# Needs a Debian host and root, which it asks of sudo.
set -euo pipefail
cd "$(dirname "$0")/.."

suite=$1
shift
root=${XDG_CACHE_HOME:-$HOME/.cache}/pepita/$suite
reference=${PEPITA_REFERENCE:-../shared/reference}
packages=(qgis python3-qgis qgis-providers python3-gdal python3-scipy python3-shapely
    python3-pyproj python3-matplotlib libopenblas0-pthread qttools5-dev-tools fonts-dejavu-core
    xvfb xauth)

as_root() { if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi; }

# The mounts live in a namespace of their own, so none outlasts the command, however it ends.
isolated() { as_root unshare --mount --pid --fork --kill-child "$@"; }

inside() {
    # shellcheck disable=SC2016
    isolated sh -ec 'mount -t proc proc "$0/proc"; mount --rbind /dev "$0/dev"; chroot "$0" "$@"' \
        "$root" env -i HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin "$@"
}

is_done() { [ "$(cat "$root/.pepita-$1" 2>/dev/null)" = "$2" ]; }
mark_done() { echo "$2" | as_root tee "$root/.pepita-$1" >/dev/null; }

build_base() {
    local mirror
    # shellcheck disable=SC2016
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
    [ -n "$mirror" ] || { echo "apt knows no Debian mirror. Run apt-get update." >&2; exit 1; }
    [ -x /usr/sbin/debootstrap ] || as_root apt-get install -y -qq debootstrap
    echo "Building Debian $suite in $root"
    as_root rm -rf --one-file-system "$root"
    # An older debootstrap does not know a newer suite's name, but they all share sid's script.
    isolated debootstrap --variant=minbase "$suite" "$root" "$mirror" \
        /usr/share/debootstrap/scripts/sid >/dev/null
    # A proxy or other download settings that the mirror needs apply inside too.
    apt-config dump | grep -E '^Acquire::(https?::|Check-)' |
        as_root tee "$root/etc/apt/apt.conf.d/99host" >/dev/null || true
    mark_done base "$suite"
}

install_qgis() {
    echo "Installing QGIS"
    inside apt-get update -qq
    inside DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        -o Dpkg::Options::=--force-unsafe-io "${packages[@]}" >/dev/null
    inside apt-get clean
    mark_done packages "${packages[*]}"
}

# The host's pip fetches them, because it knows this machine's index and certificates.
install_test_tools() {
    local version target
    version=$(inside python3 -c 'import sysconfig; print(sysconfig.get_python_version())')
    target=$root/usr/local/lib/python$version/dist-packages
    scripts/setup.sh dev
    .venv/bin/python -m pip install -qq --target "$scratch/tools" --no-compile \
        --python-version "$version" --only-binary :all: -r <(echo "$tools")
    as_root rm -rf "$target"
    as_root mkdir -p "$target"
    as_root cp -r "$scratch/tools/." "$target"
    mark_done tools "$tools"
}

scratch=$(mktemp -d)
run=/srv/$(basename "$scratch")
trap 'as_root rm -rf --one-file-system "$scratch" "$root$run"' EXIT
tools=$(grep -hvE '^(#|ruff|mypy)' requirements-dev.txt requirements-docs.txt; echo pip)

mkdir -p "$(dirname "$root")"
exec 9>"$root.lock"
flock 9
is_done base "$suite" || build_base
is_done packages "${packages[*]}" || install_qgis
is_done tools "$tools" || install_test_tools
exec 9>&-

# A copy keeps the run's files, which belong to root, out of the checkout.
as_root mkdir -p "$root$run/pepita" "$root$run/reference"
git ls-files -z --cached --others --exclude-standard |
    tar -c --null --ignore-failed-read -T - | as_root tar -x -C "$root$run/pepita"
[ ! -d "$reference" ] || as_root cp -rL "$reference/." "$root$run/reference"
[ ! -d "$reference/../farm" ] || as_root cp -rL "$reference/../farm" "$root$run/farm"

# shellcheck disable=SC2016
inside QT_QPA_PLATFORM=offscreen PEPITA_REFERENCE="$run/reference" CI="${CI:-}" \
    ${OPENBLAS_NUM_THREADS:+"OPENBLAS_NUM_THREADS=$OPENBLAS_NUM_THREADS"} sh -ec '
    cd "$0"
    python3 -c "import numpy, qgis.core
print(\"QGIS\", qgis.core.Qgis.version(), \"with numpy\", numpy.__version__)"
    python3 scripts/translations.py compile
    python3 -m pytest --ignore tests/test_qt6_dialog.py "$@"' "$run/pepita" "$@"
