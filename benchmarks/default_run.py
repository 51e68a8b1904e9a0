"""pepita:krige on Meuse zinc with nothing but its defaults, beside the last release."""

from __future__ import annotations

import json
import sys
import time

import numpy as np
from common import ROOT, headless, last_release, print_header, print_row, side_by_side

ROUNDS, RUNS = 5, 5


def measure() -> None:
    from promises import run

    headless.start_qgis()
    given, times = {"INPUT": str(ROOT / "resources/sample/meuse.geojson"), "FIELD": "zinc"}, []
    for _ in range(RUNS + 1):
        start = time.perf_counter()
        run("krige", given)
        times.append(time.perf_counter() - start)
    print(json.dumps([times[0], np.median(times[1:])]), flush=True)


def main() -> None:
    with side_by_side() as both:
        before, now = np.median([both(__file__, "measure") for _ in range(ROUNDS)], axis=0)
    print_header(["The default run on Meuse", f"{last_release()} (s)", "Now (s)", "Ratio"])
    for name, old, new in zip(("First in a new QGIS", "Later"), before, now):
        print_row([name, f"{old:.2f}", f"{new:.2f}", f"{new / old:.2f}"])
    if (now > 2 * before).any():
        sys.exit("The default run takes more than twice as long as the release's.")


if __name__ == "__main__":
    measure() if sys.argv[1:] == ["measure"] else main()
