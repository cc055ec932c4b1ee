"""What the Export menu offers for the scene on show."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from engine.core.errors import Progress
from splineviz.data.examples import EXAMPLES
from splineviz.data.reading import read_bytes
from splineviz.data.reading.options import ReadOptions
from splineviz.export import tables
from splineviz.export.figures import figure_file
from splineviz.export.predictions import SurfaceGrid, has_map, predictions
from splineviz.export.script import python_script
from splineviz.export.standalone import standalone_page
from splineviz.plots.chart import Moment
from splineviz.saved import save
from splineviz.ui.scene import Scene, compose
from splineviz.ui.session import File, Session


def export_menu(session: Session) -> Mapping[str, Callable[[], None]]:
    scene: Scene | None = session.scene
    if scene is None or scene.request.is_preview:
        return {}
    analysis, fit = scene.analysis, scene.fit
    files: dict[str, Callable[[Progress], File]] = {
        "Save the analysis, with its data": lambda _: ("analysis.json", save(scene.saved, analysis.dataset)),
        "A web page with a working slider": partial(_web_page, scene),
        "Fitted rows (CSV)": partial(fitted_rows, scene),
        "Criterion curves (CSV)": lambda _: ("curves.csv", tables.to_csv(tables.curve_table(fit))),
    }
    if fit.coefficient_names or hasattr(type(fit), "spline"):
        files["Coefficients (CSV)"] = lambda _: (
            "coefficients.csv",
            tables.to_csv(tables.coefficient_table(fit)),
        )
    if has_map(analysis):
        files["Surface as a grid (CSV)"] = partial(_grid, scene, False)
        files["Surface for a GIS (ESRI ASCII)"] = partial(_grid, scene, True)
    for card, shown in scene.cards.items():
        for kind in ("png", "svg") if shown.chart and shown.frame and not shown.frame.sheet else ():
            assert shown.chart
            files[f"Plot: {shown.chart.title} ({kind.upper()})"] = partial(_plot, scene, card, kind)
    return {
        "Show the code": lambda: setattr(session, "showing_code", True),
        "Predict at the points of a file…": lambda: setattr(session, "asking_for_points", True),
        **{label: partial(session.export, make) for label, make in files.items()},
    }


def code_for(scene: Scene) -> str:
    return python_script(scene.analysis, scene.saved.recipe, scene.fit)


def fitted_rows(scene: Scene, progress: Progress) -> File:
    return "fitted.csv", tables.to_csv(tables.row_table(scene.analysis, scene.fit))


def export_predictions(session: Session, content: bytes, name: str) -> None:
    scene, session.asking_for_points = session.scene, False

    def make(progress: Progress) -> File:
        points = read_bytes(content, name, ReadOptions())
        table = predictions(scene.analysis, scene.fit, points)
        return "predictions.csv", tables.to_csv(table)

    session.export(make)


def _grid(scene: Scene, esri: bool, progress: Progress) -> File:
    grid = SurfaceGrid(scene.analysis, scene.fit, scene.request.settings, square=esri)
    # An ESRI grid has no room for a label, so its name says what was held.
    stem = re.sub(
        r"[^\w.-]+", "_", " ".join(["surface", *(f"{name} {value:g}" for name, value in grid.held.items())])
    )[:100]
    return (f"{stem}.asc", grid.to_esri()) if esri else (f"{stem}.csv", tables.to_csv(grid.table))


def _heading(scene: Scene) -> str:
    return f"{scene.analysis.dataset.title}: {scene.analysis.entry.label.lower()}"


def _plot(scene: Scene, card: str, kind: str, progress: Progress) -> File:
    chart, fit = scene.cards[card].chart, scene.fit
    assert chart
    frame = chart.frame(Moment(fit, scene.request.settings, scene.request.selected))
    heading = f"{_heading(scene)}; log₁₀(nλ) {fit.log10_nlam:.2f}, edf {fit.edf:.1f}"
    return f"{scene.cards[card].view}.{kind}", figure_file(chart, frame, heading, kind)


def _web_page(scene: Scene, progress: Progress) -> File:
    flat = {card: shown.view for card, shown in scene.cards.items() if shown.figure}
    scene = compose(replace(scene.request, views=flat, selected=(), resting=True), scene, progress)
    analysis, settings = scene.analysis, scene.request.settings

    def moment_at(log10_nlam: float) -> Moment:
        return Moment(
            analysis.entry.adjust(analysis.model.draft(log10_nlam), settings), settings, resting=False
        )

    charts = {card: shown.chart for card, shown in scene.cards.items() if shown.chart}
    example = EXAMPLES.get(scene.request.recipe.example or "")
    page = standalone_page(
        _heading(scene),
        example.credit if example else "",
        charts,
        Moment(scene.fit, settings),
        moment_at,
        progress,
    )
    return "splineviz.html", page
