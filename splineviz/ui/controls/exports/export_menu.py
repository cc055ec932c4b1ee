"""What the Export menu offers for the scene on show."""

from collections.abc import Callable
from functools import partial

import pandas as pd

from engine.core.abilities import Ability
from engine.core.errors import Progress
from splineviz.analysis.down_weighted import down_weighted_table
from splineviz.analysis.saved import save, saved_file_name
from splineviz.analysis.table_fit import TableFit
from splineviz.data.boundary_files import boundary_file_name, geojson_of
from splineviz.data.reading.options import ReadOptions
from splineviz.export import tables
from splineviz.export.figures.files import FILE_KINDS
from splineviz.export.grids.curve import has_curve
from splineviz.export.grids.files import raster_download
from splineviz.export.grids.layout import ASCII, CSV, GEOTIFF
from splineviz.export.script import python_script
from splineviz.export.series_tables import stacked_by_response, stacked_rows, table_of_each
from splineviz.ui.controls.base.menu import Choice
from splineviz.ui.controls.exports.web_pages import report_page, view_page
from splineviz.ui.controls.plots.results import shows_results
from splineviz.ui.state.exports import Download, table_of_scene
from splineviz.ui.state.figures import export_figure
from splineviz.ui.state.fitting import Phase
from splineviz.ui.state.grid_files import export_curve, export_grid
from splineviz.ui.state.point_files import predict_at
from splineviz.ui.state.scene import Scene
from splineviz.ui.state.session import Session

ANALYSIS, NUMBERS, PLOTS = "This analysis", "Numbers", "Plots"
GRID_FORMATS = {GEOTIFF: "GeoTIFF", ASCII: "ESRI ASCII", CSV: "CSV"}
GRID_LABELS = {CSV: "Surface as a grid", GEOTIFF: "Surface for a GIS", ASCII: "Surface for a GIS"}


def export_menu(
    session: Session,
    open_grid_panel: Callable[[], None] | None = None,
    open_figure_panel: Callable[[], None] | None = None,
) -> list[Choice]:
    scene = session.current
    if scene is None and session.fitting.phase is Phase.PREVIEW:
        return [Choice("Nothing yet: this is a preview, and exports wait for the exact fit.", None)]
    if scene is None:
        return [Choice("Nothing yet: the controls ask for a fit that is not on show.", None)]
    return [
        *_analysis_choices(session, scene),
        *_number_choices(session, scene, open_grid_panel),
        *_plot_choices(session, scene, open_figure_panel),
    ]


def _analysis_choices(session: Session, scene: Scene) -> list[Choice]:
    start = session.exports.start
    choices = [
        Choice("Save it, with its data", partial(start, partial(_saved, scene)), ANALYSIS, "JSON"),
        Choice("A report, to send or print", partial(start, partial(report_page, scene)), ANALYSIS, "HTML"),
        Choice(
            "A web page with a working slider", partial(start, partial(_web_page, scene)), ANALYSIS, "HTML"
        ),
        Choice("Show the code", partial(setattr, session.panels, "showing_code", True), ANALYSIS),
    ]
    for column, raster in scene.request.rasters.items():
        save_raster = partial(start, partial(raster_download, raster))
        choices.append(Choice(f"The raster of {column}, for that code", save_raster, ANALYSIS))
    if boundary := scene.request.settings.boundary:
        save_boundary = partial(start, lambda _: (boundary_file_name(boundary), geojson_of(boundary)))
        choices.append(Choice("The boundary, for that code", save_boundary, ANALYSIS))
    return choices


def _number_choices(
    session: Session, scene: Scene, open_grid_panel: Callable[[], None] | None
) -> list[Choice]:
    tables_on_offer = {"Fitted rows": fitted_rows, "Criterion curves": _curves}
    if scene.fit.coefficient_names or scene.fit.model.can(Ability.SPLINE_COEFFICIENTS):
        tables_on_offer["Coefficients"] = _coefficients
    fits = scene.series.fits.values() if scene.series else [scene.fit]
    if any(len(fit.model.noise.down_weighted.rows) for fit in fits):
        tables_on_offer["Down-weighted rows"] = _down_weighted_rows
    heading = f"{NUMBERS}, for all {len(fits):,} series" if scene.series else NUMBERS
    choices = [
        Choice(label, partial(session.exports.start, partial(make, scene)), heading, "CSV")
        for label, make in tables_on_offer.items()
    ]
    if has_curve(scene.analysis):
        choices.append(Choice("Curve on a regular grid", partial(export_curve, session), heading, "CSV"))
    if scene.analysis.plane:
        for kind, label in GRID_LABELS.items():
            choices.append(Choice(label, partial(export_grid, session, kind), heading, GRID_FORMATS[kind]))
        choices.append(Choice("Cell size, extent and system…", open_grid_panel, heading))
    ask_for_points = partial(setattr, session.panels, "asking_for_points", True)
    return [*choices, Choice("Predict at the points of a file…", ask_for_points, heading)]


def _plot_choices(
    session: Session, scene: Scene, open_figure_panel: Callable[[], None] | None
) -> list[Choice]:
    choices = []
    if open_figure_panel:
        choices.append(Choice("Figure, with labels and a caption…", open_figure_panel, PLOTS))
    for name, card in scene.cards.items():
        if card.frame.sheet:
            continue
        for kind in FILE_KINDS:
            start = partial(export_figure, session, scene, name, kind)
            choices.append(Choice(card.chart.title, start, PLOTS, kind.upper(), is_figure=True))
    return choices


def code_for(scene: Scene) -> str:
    names = scene.series.fits if scene.series else ()
    return python_script(
        scene.table_fit,
        scene.saved.recipe,
        names,
        scene.request.views.get("fit"),
        with_answers=shows_results(scene),
    )


def fitted_rows(scene: Scene, progress: Progress) -> Download:
    rows = stacked_rows(scene.table_fits()) if scene.series else scene.table_fit.rows()
    return "fitted.csv", tables.to_csv(rows, progress)


def export_predictions(session: Session, content: bytes, name: str) -> None:
    session.panels.asking_for_points = False
    predict_at(session, content, name, ReadOptions())


def _saved(scene: Scene, progress: Progress) -> Download:
    content = save(scene.saved, scene.analysis.dataset, progress)
    return saved_file_name(content), content


def _down_weighted_rows(scene: Scene, progress: Progress) -> Download:
    if scene.series:
        table_fits = scene.table_fits()
        own_rows = table_of_each(table_fits, lambda each: down_weighted_table(each.analysis), progress)
        rows = stacked_by_response(own_rows, table_fits)
    else:
        rows = down_weighted_table(scene.analysis)
    return "down_weighted.csv", tables.to_csv(rows, progress)


def _curves(scene: Scene, progress: Progress) -> Download:
    table = table_of_scene(scene, lambda table_fit: tables.curve_table(table_fit.fit), progress)
    return "curves.csv", tables.to_csv(table, progress)


def _coefficients(scene: Scene, progress: Progress) -> Download:
    def coefficients(table_fit: TableFit) -> pd.DataFrame:
        if table_fit.fit.model.can(Ability.SPLINE_COEFFICIENTS):
            # A long curve has yet to build its decomposition, which should show its progress.
            table_fit.fit.model.ridge_form(progress)
        return tables.coefficient_table(table_fit.analysis, table_fit.fit)

    return "coefficients.csv", tables.to_csv(table_of_scene(scene, coefficients, progress), progress)


def _heading(scene: Scene) -> str:
    return f"{scene.analysis.dataset.title}: {scene.analysis.entry.label}"


def _web_page(scene: Scene, progress: Progress) -> Download:
    return view_page(scene, _heading(scene), progress)
