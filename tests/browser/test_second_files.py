"""Points, packed files and large downloads, in the page."""

import gzip
import json

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from splineviz.data.limits import MAX_BYTES
from splineviz.ui.controls.exports.downloads import PIECE_BYTES
from tests.browser.test_exports import export
from tests.browser.test_geotiff import choose_file
from tests.cli.test_points import DAY_FIRST, POINTS
from tests.data.tables import read
from tests.data.test_instrument_files import zipped
from tests.data.test_no_data import GEOGRAPHIC, ascii_grid


def predicted(tab, act):
    with tab.page.expect_download() as download:
        act()
    return pd.read_csv(download.value.path())["predicted"].tolist()


def give_points(tab, name):
    tab.ready().page.get_by_text("Export ▾").click()
    tab.click("Predict at the points of a file…")
    return predicted(tab, lambda: choose_file(tab, "Choose the points", name, (POINTS / name).read_bytes()))


def test_points_are_read_as_the_table_was_and_a_doubt_can_be_answered(visit):
    tab, table = visit(), (POINTS / "day_first.csv").read_bytes()
    tab.upload("day_first.csv", table)
    expect(tab.status).to_contain_text("of 365")
    assert give_points(tab, "day_first_points.csv") == pytest.approx(DAY_FIRST, abs=1e-3)
    expect(tab.alert).to_have_count(0)
    tab.upload("iso.csv", read(table).frame.to_csv(index=False).encode())
    expect(tab.control("Data").locator("option:checked")).to_contain_text("iso.csv")
    assert max(give_points(tab, "day_first_points.csv")) < 2
    expect(tab.alert).to_contain_text("day_first_points.csv: In “date”, dates such as 01/04/2021")
    again = predicted(tab, lambda: tab.click("Read with the day first, and predict again"))
    assert again == pytest.approx(DAY_FIRST, abs=1e-3)
    expect(tab.alert).to_have_count(0)


def test_a_zipped_grid_and_a_packed_analysis_open_and_outlast_a_reload(visit, tmp_path):
    tab = visit("?example=colorado")
    tab.upload("dem.zip", zipped({"dem.asc": ascii_grid("NA"), "dem.prj": GEOGRAPHIC}))
    expect(tab.control("dem.zip stands for")).to_have_value("elevation")
    expect(tab.page.locator(".veil")).to_have_attribute("data-kept", "dem.zip")
    tab.page.reload()
    expect(tab.ready().control("dem.zip stands for")).to_have_value("elevation")
    saved, other = export(tab, "Save it, with its data (JSON)", tmp_path), visit()
    other.upload("analysis.json.gz", gzip.compress(saved.read_bytes()))
    expect(other.control("dem.zip stands for")).to_have_value("elevation")


@pytest.mark.slow
def test_a_download_of_several_pieces_is_whole_and_an_analysis_may_pass_a_tables_limit(visit, tmp_path):
    tab, random = visit(), np.random.default_rng(0)
    table = pd.DataFrame({"x": random.integers(0, 50, 60_000), "y": random.normal(size=60_000)})
    tab.upload("long.csv", table.to_csv(index=False).encode())
    expect(tab.status).to_contain_text("of 60,000")
    fitted = export(tab.ready(), "Fitted rows (CSV)", tmp_path)
    assert fitted.stat().st_size > PIECE_BYTES
    np.testing.assert_allclose(pd.read_csv(fitted)["y"], table["y"], atol=1e-12)
    plain = json.loads(export(tab, "Save it, with its data (JSON)", tmp_path).read_bytes())
    plain["recipe"]["smoothing"] = {"edf": 12.5}
    (tmp_path / "large.json").write_bytes(json.dumps(plain).encode().ljust(MAX_BYTES + 1))
    tab.page.locator("input[type=file]").first.set_input_files(tmp_path / "large.json")
    expect(tab.status).to_contain_text("edf 12.5 of 60,000")
