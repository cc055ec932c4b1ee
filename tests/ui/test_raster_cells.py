"""A raster's cells are drawn sharp, and its notes say what they count."""

import numpy as np

from tests.rasters import ELEVATION, geotiff
from tests.ui.test_work import opened


def test_a_raster_of_a_hundred_cells_across_is_sharp_and_its_counts_are_of_the_whole(visitor):
    heights = ELEVATION.copy()
    heights[20:24, 30:34] = -9999
    scene = opened(visitor("colorado"), geotiff(heights), "height.tif")
    card = scene.cards["fit"]
    assert "cell by cell" in card.frame.caption and card.chart.layers[0].tiled
    assert np.isnan(card.frame.data["surface"]["image"]).sum() == 16
    notes = {note.code: note.message for note in scene.notes}
    assert "cells in the whole of height.tif lie outside" in notes["raster_outside"]
    assert notes["raster_no_data"].startswith("The whole of height.tif has 16 cells")
    assert notes["raster_no_data"].endswith("Any that lie on the map are blank.")
