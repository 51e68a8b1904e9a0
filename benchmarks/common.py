"""What the benchmarks share. Importing it makes the checkout importable as `pepita`."""

from __future__ import annotations

import importlib
import os
import platform
import subprocess
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# The tests' simulated fields and reference data serve here too.
sys.path += [str(ROOT / "scripts"), str(ROOT / "tests")]
importlib.import_module("headless").import_checkout()


def print_row(cells: Iterable[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(titles: Sequence[str]) -> None:
    print()
    print_row(titles)
    print("|" + "---|" * len(titles))


def run_r(script: str, *arguments: object, blas_threads: int = 1) -> str:
    """gstat's small solves run many times faster on one BLAS thread."""
    command = ["Rscript", str(Path(__file__).with_name(script)), *map(str, arguments)]
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": str(blas_threads)}
    return subprocess.run(
        command, env=environment, check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def hardware() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines() if sys.platform == "linux" else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return f"{os.cpu_count()} cores of {names[0] if names else platform.processor()}"
