"""Follows the guide to a forest inventory, and opens the practice files of the polluted site."""

import numpy as np
import pytest
from test_guides import reader  # noqa: F401

from pepita.algorithms.framework.text import tr
from support.running import column


def test_a_forest_inventory(reader, project):  # noqa: F811
    _, made = reader.follow("guide-forest")
    stands, summary = (project.mapLayer(made[name]) for name in ("OUTPUT", "SUMMARY"))
    margin = (made["TOTAL_UPPER"] - made["TOTAL_LOWER"]) / 2
    hectares = column(stands, "hectares").sum()
    reader.says(
        f"{hectares:.0f} ha", f"{made['TOTAL'] / 1000:.0f}", f"{margin / made['TOTAL']:.0%}"
    )
    assert (stands.featureCount(), summary.featureCount()) == (20, 3)
    assert column(stands, "total").sum() == pytest.approx(made["TOTAL"])
    assert margin < hectares * (column(summary, "plain_up") - column(summary, "plain_mean"))[-1]


def test_the_polluted_site(reader, run):  # noqa: F811
    wells = run("importtable", FILE=reader.folder / f"{tr('wells')}.csv")["OUTPUT"]
    results = column(wells, "TCE").tolist()
    assert len(results) == 40 and results.count("<1") > 2 * results.count("<5") > 0
    assert np.ptp(column(wells, tr("water_table"))) > 3
    boreholes = run("importtable", FILE=reader.folder / f"{tr('boreholes')}.csv")["OUTPUT"]
    assert column(boreholes, f"{tr('bottom')}_m").max() == 18
