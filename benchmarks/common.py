"""What the benchmarks share. Importing it makes the checkout importable as `pepita`."""

from __future__ import annotations

import importlib
import json
import os
import platform
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Callable

ROOT = Path(__file__).resolve().parent.parent
# The tests' simulated fields and reference data serve here too.
sys.path += [str(ROOT / "scripts"), str(ROOT / "tests")]
headless = importlib.import_module("headless")
# A child that measures the last release is told where that was unpacked.
headless.import_checkout(Path(os.environ.get("PEPITA_UNDER_TEST", ROOT)))


def last_release() -> str:
    return max((ROOT / "tests/released/records").iterdir()).name.partition("-")[2]


@contextmanager
def side_by_side() -> Iterator[Callable[..., tuple[Any, Any]]]:
    """Gives a function that runs a script on the last release and then on the checkout, each in a
    process of its own, and returns the JSON that each printed last."""

    def run(root: Path, *arguments: object) -> Any:
        environment = {**os.environ, "PEPITA_UNDER_TEST": str(root)}
        printed = subprocess.check_output(
            [sys.executable, *map(str, arguments)], env=environment, text=True
        )
        return json.loads(printed.splitlines()[-1])

    with tempfile.TemporaryDirectory() as folder:
        release = headless.export(last_release(), Path(folder))

        def both(*arguments: object, now_only: bool = False) -> tuple[Any, Any]:
            return None if now_only else run(release, *arguments), run(ROOT, *arguments)

        yield both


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
