"""Follows the guide to a forest inventory."""

import pytest
from test_guides import reader  # noqa: F401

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
