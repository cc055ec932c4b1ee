"""From stations with no heights, an elevation file and a boundary to clipped maps, by mouse."""

import zipfile

import numpy as np
import rasterio
from playwright.sync_api import expect
from rasterio.features import geometry_mask

from tests.boundaries import BOUNDARY, MONTHS, POLYGONS, monthly_stations
from tests.browser.test_exports import export
from tests.rasters import geotiff


def add_file(tab, button, name, content):
    with tab.page.expect_file_chooser() as chooser:
        tab.page.get_by_text(button, exact=True).click()
    chooser.value.set_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})


def test_twelve_months_become_twelve_clipped_geotiffs_and_survive_a_reload(visit, tmp_path):
    tab = visit()
    tab.upload("stations.csv", monthly_stations().to_csv(index=False).encode())
    tab.sees(tab.status.filter(has_text="of 213"))
    tab.ready().page.get_by_text("Several…").click()
    tab.click("All")
    tab.click("Done")
    expect(tab.status.locator(".series b")).to_have_text("Jan")
    add_file(tab.ready(), "Add a raster, such as elevation", "dem.tif", geotiff())
    expect(tab.caption("fit")).to_contain_text("Follows elevation")
    add_file(tab.ready(), "Clip to a boundary", "region.geojson", BOUNDARY)
    tab.until("fit", "plot => plot.chart.layers.some(each => each.name === 'region')")

    shapes = [{"type": "Polygon", "coordinates": rings} for rings in POLYGONS]
    with zipfile.ZipFile(export(tab.ready(), "Surface for a GIS (GeoTIFF)", tmp_path)) as archive:
        assert archive.namelist() == [f"{month}.tif" for month in MONTHS]
        for name in archive.namelist():
            with rasterio.MemoryFile(archive.read(name)) as memory, memory.open() as file:
                blank = file.read(1, masked=True).mask
                assert np.array_equal(blank, geometry_mask(shapes, file.shape, file.transform))

    tab.page.reload()
    clipped = tab.page.get_by_role("checkbox", name="Clipped to region.geojson")
    expect(clipped).to_be_checked()
    expect(tab.ready().caption("fit")).to_contain_text("Follows elevation")
    clipped.click()
    tab.until("fit", "plot => plot.chart.layers.every(each => each.name !== 'region')")
