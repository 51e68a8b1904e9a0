"""Writes dist/pepita-<version>.zip by the rules of the QGIS plugin repository."""

from __future__ import annotations

import configparser
import zipfile
from pathlib import Path

from translations import PACKAGES, ROOT, compile_catalogue

TOP_FILES = ("__init__.py", "metadata.txt", "LICENSE", "README*.md")


def archive_name() -> str:
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", "utf-8")
    return f"pepita-{metadata['general']['version']}.zip"


def build(folder: Path = ROOT / "dist") -> Path:
    patterns = [*TOP_FILES, *(f"{package}/**/*.py" for package in PACKAGES), "resources/**/[!.]*.*"]
    files = [path for pattern in patterns for path in ROOT.glob(pattern)]
    folder.mkdir(exist_ok=True)
    target = folder / archive_name()
    with zipfile.ZipFile(target, "w") as archive:
        for path in sorted([*files, compile_catalogue()]):
            # A fixed date and mode make the archive the same on every machine.
            entry = zipfile.ZipInfo(f"pepita/{path.relative_to(ROOT).as_posix()}")
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, path.read_bytes(), zipfile.ZIP_DEFLATED)
    return target


if __name__ == "__main__":
    print(build())
