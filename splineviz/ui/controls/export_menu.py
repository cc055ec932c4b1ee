"""What the Export menu offers for the scene on show."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from engine.core.abilities import Ability
from engine.core.errors import Progress
from splineviz.analysis.saved import save, saved_file_name
from splineviz.charts.chart import Zoom
from splineviz.data.reading.options import ReadOptions
from splineviz.export import tables
from splineviz.export.figures.files import FILE_KINDS, figure_file
from splineviz.export.figures.size import FigureSize
from splineviz.export.grids.curve import curve_grid_table, has_curve
from splineviz.export.grids.files import grid_download, raster_download
from splineviz.export.grids.layout import ASCII, CSV, GEOTIFF
from splineviz.export.grids.surface import SurfaceGrid
from splineviz.export.script import python_script
from splineviz.settings import Settings
from splineviz.ui.controls.figure_size import chosen_size
from splineviz.ui.controls.menu import Choice
from splineviz.ui.controls.web_pages import view_page
from splineviz.ui.state.compose import compose
from splineviz.ui.state.point_files import predict_at
from splineviz.ui.state.scene import Scene
from splineviz.ui.state.session import File, Session
from splineviz.wording.numbers import decimals

ANALYSIS, NUMBERS, PLOTS = "This analysis", "Numbers", "Plots"
GRID_FORMATS = {GEOTIFF: "GeoTIFF", ASCII: "ESRI ASCII", CSV: "CSV"}


def export_menu(session: Session, open_grid_panel: Callable[[], None] | None = None) -> list[Choice]:
    scene = session.current
    if scene is None:
        why = "Nothing yet: the controls ask for a fit that is not on show."
        return [Choice(why, None)]

    def file(heading: str, label: str, kind: str, make: Callable[..., File], *details: Any) -> Choice:
        return Choice(
            label, partial(session.export, partial(make, scene, *details)), heading, kind, make is _plot
        )

    # The scene may not yet have caught up with the last zoom.
    size, zooms = chosen_size(session), session.fitting.wanted.zooms
    choices = [
        file(ANALYSIS, "Save it, with its data", "JSON", _saved),
        file(ANALYSIS, "A web page with a working slider", "HTML", _web_page),
        Choice("Show the code", lambda: setattr(session, "showing_code", True), ANALYSIS),
        *(
            Choice(
                f"The raster of {column}, for that code",
                partial(session.export, partial(raster_download, raster)),
                ANALYSIS,
            )
            for column, raster in scene.request.rasters.items()
        ),
        file(NUMBERS, "Fitted rows", "CSV", fitted_rows),
        file(NUMBERS, "Criterion curves", "CSV", _curves),
    ]
    if scene.fit.coefficient_names or scene.fit.model.can(Ability.SPLINE_COEFFICIENTS):
        choices.append(file(NUMBERS, "Coefficients", "CSV", _coefficients))
    if has_curve(scene.analysis):
        choices.append(file(NUMBERS, "Curve on a regular grid", "CSV", _curve))
    if scene.analysis.plane:
        choices += [
            Choice(label, partial(export_grid, session, kind), NUMBERS, GRID_FORMATS[kind])
            for label, kind in (
                ("Surface as a grid", CSV),
                ("Surface for a GIS", GEOTIFF),
                ("Surface for a GIS", ASCII),
            )
        ]
        choices.append(Choice("Cell size, extent and system…", open_grid_panel, NUMBERS))
    choices.append(
        Choice(
            "Predict at the points of a file…", lambda: setattr(session, "asking_for_points", True), NUMBERS
        )
    )
    return choices + [
        file(PLOTS, shown.chart.title, kind.upper(), _plot, card, kind, size, zooms)
        for card, shown in scene.cards.items()
        if not shown.frame.sheet
        for kind in FILE_KINDS
    ]


def code_for(scene: Scene) -> str:
    return python_script(scene.table_fit, scene.saved.recipe)


def fitted_rows(scene: Scene, progress: Progress) -> File:
    return "fitted.csv", tables.to_csv(scene.table_fit.rows(), progress)


def export_predictions(session: Session, content: bytes, name: str) -> None:
    session.asking_for_points = False
    predict_at(session, content, name, ReadOptions())


def export_grid(session: Session, kind: str) -> None:
    # The scene may not yet have caught up with the last choice of cells.
    if scene := session.current:
        session.export(partial(_grid, scene, session.settings, kind))


def _saved(scene: Scene, progress: Progress) -> File:
    content = save(scene.saved, scene.analysis.dataset, progress)
    return saved_file_name(content), content


def _curves(scene: Scene, progress: Progress) -> File:
    return "curves.csv", tables.to_csv(tables.curve_table(scene.fit))


def _coefficients(scene: Scene, progress: Progress) -> File:
    return "coefficients.csv", tables.to_csv(tables.coefficient_table(scene.analysis, scene.fit))


def _curve(scene: Scene, progress: Progress) -> File:
    return "curve.csv", tables.to_csv(curve_grid_table(scene.table_fit))


def _grid(scene: Scene, settings: Settings, kind: str, progress: Progress) -> File:
    return grid_download(SurfaceGrid(replace(scene.table_fit, settings=settings), kind), progress)


def _heading(scene: Scene) -> str:
    return f"{scene.analysis.dataset.title}: {scene.analysis.entry.label}"


def _plot(
    scene: Scene, name: str, kind: str, size: FigureSize, zooms: Mapping[str, Zoom], progress: Progress
) -> File:
    scene = compose(replace(scene.request, zooms=zooms), scene, progress)
    card, fit = scene.cards[name], scene.fit
    # The title of a visitor's own table is the name of a file, which has no place in a paper.
    subject = _heading(scene) if scene.request.recipe.example else scene.analysis.entry.label
    smoothing = f"log₁₀(nλ) {decimals(fit.log10_nlam)}, edf {fit.edf:.1f}".replace(" ", "\N{NO-BREAK SPACE}")
    heading = "; ".join([subject, *map(str, scene.analysis.rows.conditions), smoothing])
    return f"{card.view}.{kind}", figure_file(
        card.chart, card.frame, heading, kind, size, zooms.get(card.axes), progress
    )


def _web_page(scene: Scene, progress: Progress) -> File:
    return view_page(scene, _heading(scene), progress)
