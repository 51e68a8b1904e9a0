#!/usr/bin/env bash
# Runs mypy on the source. The checkout may have any name, so it is linked in as "pepita".
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
links=$(mktemp -d)
trap 'rm -r "$links"' EXIT
ln -s "$root" "$links/pepita"
cd "$links"
"$root/.venv/bin/python" -m mypy --config-file "$root/pyproject.toml" \
    --cache-dir "$root/.mypy_cache" -p pepita.core -p pepita.algorithms -p pepita.plugin
