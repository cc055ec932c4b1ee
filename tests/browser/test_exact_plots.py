"""The page draws all of a fit, and describes its controls in the table's units."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests import examples
from tests.engine.checks import CASES
from tests.rasters import PLACE, geotiff


def test_a_spike_that_the_fit_passes_through_is_drawn_at_rest_and_in_a_drag(visit):
    table = pd.read_csv(CASES / "spectrum.csv")
    tab = visit()
    tab.upload("spectrum.csv", table[table.iloc[:, 0] > 1640].to_csv(index=False).encode())
    expect(tab.status).to_contain_text(f"of {(table.iloc[:, 0] > 1640).sum():,}")

    def height_at_the_spike():
        x, y = (np.array(tab.column("fit", "curve", name), dtype=float) for name in "xy")
        return y[abs(x - 1850) < 1].max()

    tab.ready().with_path()
    tab.page.mouse.move(*tab.along_slider(0.5))
    tab.page.mouse.down()
    tab.page.mouse.move(*tab.along_slider(0.02), steps=4)
    expect(tab.status).to_contain_text("by hand")
    spike = table.loc[abs(table.iloc[:, 0] - 1850) < 1, "Counts"].max()
    curve = "plot.columnsOf(plot.chart.layers.find(each => each.name === 'curve'))"
    tab.until("fit", f"plot => Math.max(...{curve}.y) > 2000")
    assert height_at_the_spike() == pytest.approx(spike, rel=0.05)
    tab.page.mouse.up()
    tab.settled()
    assert height_at_the_spike() == pytest.approx(spike, rel=0.05)


def test_the_period_of_dates_is_asked_for_in_days(visit):
    table = pd.DataFrame({"date": pd.date_range("2020-01-01", periods=60), "orders": np.arange(60) % 7 * 1.5})
    tab = visit()
    tab.upload("orders.csv", table.to_csv(index=False).encode())
    expect(tab.status).to_contain_text("of 60")
    tab.pick("Model", "Periodic spline")
    expect(tab.alert).to_contain_text("in days: 365.25 for a year, 7 for a week")
    tab.type_in("Period, in days", "7")
    expect(tab.status).to_contain_text("edf 7.0")


def test_a_map_reaches_every_edge_of_its_raster(visit):
    stations = examples.table("colorado")
    southern = stations[stations["lat"] < 39.6]
    tab = visit()
    tab.upload("stations.csv", southern.to_csv(index=False).encode())
    expect(tab.status).to_contain_text(f"of {len(southern)}")
    tab.ready().upload("height.tif", geotiff())
    expect(tab.caption("fit")).to_contain_text("Follows elevation")
    assert tab.plot("fit", "plot => plot.chart.y.range") == pytest.approx([PLACE.f + 61 * PLACE.e, PLACE.f])
