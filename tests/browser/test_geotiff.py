"""From a spreadsheet of stations and an elevation file to a GeoTIFF."""

import pytest
import rasterio
from playwright.sync_api import expect

from tests import examples
from tests.browser.test_exports import export
from tests.data.forms import workbook
from tests.rasters import ELEVATION, PLACE, geotiff


def choose_file(tab, button, name, content):
    with tab.page.expect_file_chooser() as chooser:
        tab.click(button)
    chooser.value.set_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})


def test_the_mouse_alone_makes_a_geotiff_that_follows_the_terrain(visit, tmp_path):
    tab, fit = visit(), examples.colorado().fit()
    choose_file(tab, "Upload a table", "stations.xlsx", workbook({"spring": examples.table("colorado")}))
    expect(tab.status).to_contain_text("of 213")
    choose_file(tab.ready(), "Add a raster, such as elevation", "terrain.tif", geotiff())
    expect(tab.control("terrain.tif stands for")).to_have_value("elevation")
    tab.shows(fit)
    with rasterio.open(export(tab.ready(), "Surface for a GIS (GeoTIFF)", tmp_path)) as raster:
        assert raster.crs.to_epsg() == 4326 and raster.transform.almost_equals(PLACE, 1e-9)
        at = [raster.xy(9, 89)], [[ELEVATION[9, 89]]]
        assert raster.read()[:, 9, 89] == pytest.approx(
            [*fit.predict(*at), *fit.standard_error(*at)], rel=1e-5
        )


def test_the_panel_counts_the_cells_and_a_link_keeps_its_choices(visit, tmp_path):
    tab = visit("?example=colorado")
    tab.page.get_by_text("Export ▾").click()
    tab.click("Cell size, extent and system…")
    panel = tab.page.locator(".grid-panel")
    expect(panel).to_contain_text("103 × 61 = 6,283 cells")
    tab.type_in("Cell size", "0.0001")
    expect(panel).to_contain_text("the limit is 25 million")
    tab.type_in("Cell size", "0.5")
    tab.type_in("EPSG code", "4269")
    expect(panel).to_contain_text("in NAD83")
    tab.click("Standard errors", role="checkbox")
    with tab.page.expect_download() as download:
        tab.click("Save as GeoTIFF")
    tab.page.wait_for_function("location.search.includes('grid_errors')")
    tab.page.reload()
    for path in (download.value.path(), export(tab.ready(), "Surface for a GIS (GeoTIFF)", tmp_path)):
        with rasterio.open(path) as raster:
            assert (raster.count, raster.res, raster.crs.to_epsg()) == (1, (0.5, 0.5), 4269)
