from pathlib import Path

from splineviz.analysis.recipe_changes import with_columns
from splineviz.settings.editing import EDIT_MODE
from splineviz.ui.controls.sidebar import point_editor


def test_a_typed_point_is_in_the_sidebars_order_and_its_longitude_joins_the_others(visitor):
    guest = visitor("franke")
    session = guest.session
    session.files.open((Path(__file__).parents[1] / "cases" / "dateline.csv").read_bytes(), "dateline.csv")
    guest.settle()
    session.editor.edit(with_columns(session.recipe, "x", ("lat", "lon")))
    session.view.adjust(EDIT_MODE.name, "move")
    assert guest.settle().analysis.plane == ("lon", "lat")

    add = next(each for each in point_editor.bindings(session) if each.field is point_editor.ADD)
    add.change("-17 -175 0.5")
    assert guest.settle().analysis.values("x")[-1].tolist() == [185, -17]
    add.change("-17 -175")
    assert "lat, lon, z" in session.notices.problem.message
