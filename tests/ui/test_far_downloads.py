"""What the page says of files that reach far from the data, and the script that blanks them."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio

from splineviz.analysis.recipe import Recipe
from splineviz.analysis.saved import Saved
from splineviz.data.reading import read_bytes
from splineviz.data.reading.options import ReadOptions
from splineviz.ui.controls.exports.export_menu import code_for, export_predictions
from splineviz.ui.state.grid_files import export_curve, export_grid
from tests.export.scripts import map_of
from tests.ui.test_grid_export import downloaded

FAR = (Path(__file__).parents[1] / "cases/far_grid.csv").read_bytes()


def with_table(visitor, content, x, y):
    guest = visitor("topo")
    dataset = read_bytes(content, "table.csv", ReadOptions())
    guest.session.editor.restore(Saved(Recipe("tps", {"x": x, "y": (y,)}), dataset))
    guest.settle()
    return guest


def test_the_script_blanks_the_same_cells_as_the_page(visitor, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("table.csv").write_bytes(FAR)
    guest = with_table(visitor, FAR, ("x", "y"), "conc")
    guest.session.view.adjust("blank", True)
    surface = map_of(code_for(guest.settle()))
    _, content = downloaded(guest, lambda session: export_grid(session, "tif"))
    with rasterio.MemoryFile(content) as memory, memory.open() as file:
        np.testing.assert_allclose(surface, file.read(1), atol=1e-5)
    assert 0.5 < np.isnan(surface).mean() < 0.8 and guest.session.notices.problem is None


def test_far_points_in_a_file_are_counted(visitor):
    guest = with_table(visitor, FAR, ("x", "y"), "conc")
    points = b"x,y\n500,5000\n6000,6000\n"
    _, content = downloaded(guest, lambda session: export_predictions(session, points, "points.csv"))
    assert pd.read_csv(io.BytesIO(content))["outside_data"].tolist() == [False, True]
    assert guest.session.notices.problem.message.startswith("1 of the 2 points is far")


def test_a_curves_gap_is_counted_and_one_click_blanks_it(visitor):
    x = np.r_[0:30, 70:100]
    table = pd.DataFrame({"x": x, "y": np.sin(x / 9)}).to_csv(index=False).encode()
    guest = with_table(visitor, table, ("x",), "y")
    downloaded(guest, export_curve)
    problem = guest.session.notices.problem
    _, content = downloaded(guest, lambda session: problem.offers[0].accept())
    blank = pd.read_csv(io.BytesIO(content))["predicted"].isna().sum()
    assert blank and problem.message.startswith(f"{blank} of the")


def test_a_map_of_even_stations_has_no_veil_and_its_grid_no_warning(visitor):
    guest = visitor("topo")
    assert "far" not in [layer.name for layer in guest.session.scene.cards["fit"].chart.layers]
    assert downloaded(guest, lambda session: export_grid(session, "asc"))
    assert guest.session.notices.problem is None
