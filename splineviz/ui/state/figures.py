"""The figures of a scene's cards."""

from collections.abc import Mapping
from dataclasses import replace

from engine.core.errors import Progress
from splineviz.analysis.views import CURVE_SLOPES
from splineviz.charts.chart import Zoom
from splineviz.export.figures.figure import Figure, FigureSource
from splineviz.export.series_tables import file_stems
from splineviz.settings import Settings
from splineviz.ui.state.compose import compose
from splineviz.ui.state.exports import Download
from splineviz.ui.state.problems import Problem
from splineviz.ui.state.scene import Scene
from splineviz.ui.state.session import Session


def card_figure(
    scene: Scene, name: str, settings: Settings, zooms: Mapping[str, Zoom], progress: Progress
) -> Figure:
    """Returns a card's figure. The scene may not yet have caught up with these settings and zooms."""
    scene = compose(replace(scene.request, settings=settings, zooms=zooms), scene, progress)
    card = scene.cards[name]
    source = FigureSource(
        table_fit=scene.table_fit,
        view=card.view,
        series=scene.series,
        zoom=zooms.get(card.axes),
        pin=scene.overlay,
        selected=scene.selected,
    )
    # The lab's plots, and a slope over the range of its curve's zoom, exist only in the page.
    if name != "fit" or scene.lab or (zooms and card.view in CURVE_SLOPES):
        return source.figure_of(card.chart, card.frame)
    return source.figure(progress)


def export_figure(session: Session, scene: Scene, name: str, kind: str) -> None:
    settings, zooms = session.settings, session.fitting.request_for_plots.zooms
    warnings: list[str] = []

    def make(progress: Progress) -> Download:
        figure, stem = card_figure(scene, name, settings, zooms, progress), scene.cards[name].view
        warnings.extend(note.message for note in figure.notes)
        if scene.series and not figure.shows_every_series:
            stem += f"_{file_stems(scene.series.fits)[scene.series.picked]}"
        return f"{stem}.{kind}", figure.file(kind, progress)

    def warn() -> None:
        if warnings:
            session.notices.problem = Problem(" ".join(warnings))

    session.exports.start(make, warn)
