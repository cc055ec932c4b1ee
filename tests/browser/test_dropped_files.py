"""Files that are dropped on the page, and not chosen with a button."""

import numpy as np
import shapely
from playwright.sync_api import expect

from tests.data.test_other_programs import map_file


def drop(tab, target, path):
    box = target.bounding_box()
    place = {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}
    dragged = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
    session = tab.page.context.new_cdp_session(tab.page)
    for kind in ("dragEnter", "dragOver", "drop"):
        session.send("Input.dispatchDragEvent", {"type": kind, "data": dragged, **place})


def test_stations_and_a_boundary_can_be_dropped_on_the_plot_and_a_button_keeps_its_own_drop(visit, tmp_path):
    tab, stations, boundary = visit(), tmp_path / "stations.gpkg", tmp_path / "county.zip"
    places = np.random.default_rng(0).uniform(0, 4, (30, 2))
    stations.write_bytes(map_file("geopackage", tmp_path, shapely.points(places)))
    boundary.write_bytes(map_file("shapefile", tmp_path, [shapely.box(1, 1, 3, 3)]))
    plot = tab.page.locator(".fit .plot")
    drop(tab, plot, stations)
    tab.sees(tab.status.filter(has_text="of 30"))

    tab.ready().click("Looks right")
    drop(tab, tab.page.get_by_role("button", name="Add a raster, such as elevation"), boundary)
    expect(tab.alert).to_contain_text("is a boundary, not a raster")
    drop(tab, plot, boundary)
    expect(tab.page.get_by_role("checkbox", name="Clipped to county.zip")).to_be_checked()
