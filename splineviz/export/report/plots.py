"""The report's plots: figures that print, and the page's own plots with their slider."""

from dataclasses import dataclass, replace
from typing import Any

from engine.core.errors import Note, Progress, share_of
from splineviz.analysis.views import checks_beside, figure_views, tabs_of
from splineviz.charts import CHARTS
from splineviz.charts.chart import FrameState
from splineviz.charts.status import how_all_chosen, status_readings
from splineviz.export.figures.figure import Figure, FigureSource
from splineviz.export.figures.size import FigureSize
from splineviz.export.offline_page import offline_view
from splineviz.export.report.subject import Subject
from splineviz.render.path import LambdaPath
from splineviz.settings.grid import GridSettings

WIDE, HALF = FigureSize(170, 105), FigureSize(85, 70)
MAP, SMALL_MAP = FigureSize(170, 120), FigureSize(90, 60)
# Of more series than this, only the picked one has its map drawn.
MOST_MAPS = 24
# A printer gets 200 dots to the inch, which keeps the file small enough to mail.
DOTS_PER_MM = 8
# The captions in the page invite clicks, so each check has its own here.
CHECKS = {
    "criterion": "Each criterion estimates how well a given λ does. The vertical line marks the λ in use.",
    "residuals": "What the fit leaves should scatter evenly about zero, with no pattern.",
    "residual_map": "What the fit leaves should show no patches of one sign.",
    "fitted_residuals": "What the fit leaves should scatter evenly about zero, with no pattern.",
    "normal_quantiles": "If the noise is normal, the points lie near the line.",
    "against_fitted": "The residuals' spread should not grow with the fitted value.",
    "autocorrelation": "If neighbouring errors are independent, the bars stay near zero.",
}


@dataclass(frozen=True, kw_only=True)
class Picture:
    png: bytes
    title: str
    caption: str


@dataclass(frozen=True, kw_only=True)
class Plots:
    fit: Picture
    each_series: list[Picture]
    checks: list[Picture]
    notes: list[Note]  # on the drawing of them


def plots_of(subject: Subject, progress: Progress) -> Plots:
    source = _source(subject, figure_views(subject.analysis)[0])
    shared = source.shared_colors(progress)
    size = MAP if CHARTS[source.view].is_map else WIDE
    main = _sized(source, size).figure(progress, shared)
    each_series = []
    if subject.series and not main.shows_every_series and len(subject.series.fits) <= MOST_MAPS:
        for done, name in enumerate(subject.series.fits):
            own = _sized(source.of_series(name), SMALL_MAP)
            figure = own.figure(share_of(progress, done / len(subject.series.fits), 1), shared)
            assert own.series
            each_series.append(_picture(replace(figure, title=""), own.series.title, ""))
    return Plots(
        fit=_picture(main, main.chart.title, main.caption),
        each_series=each_series,
        checks=[_check(subject, view, progress) for view in _check_views(subject)],
        notes=main.notes,
    )


def live_view(subject: Subject, progress: Progress) -> dict[str, Any]:
    """Returns the fit at every λ, for the slider."""
    analysis, fit, settings = subject.analysis, subject.table_fit.fit, subject.table_fit.settings
    source = _source(subject, figure_views(analysis)[0])
    state, chart_type = source.state(), CHARTS[source.view]
    path = LambdaPath(
        analysis.model,
        {"fit": chart_type(source.context(progress), state)},
        lambda moved: FrameState(analysis.entry.adjust(moved, settings.fit), settings, resting=False),
        lambda moved: status_readings(analysis, moved),
    )
    shape = chart_type.shape_for(source.context(progress), settings)
    return offline_view(analysis, (), path, state, how_all_chosen(fit, subject.recipe), shape, progress)


def _source(subject: Subject, view: str) -> FigureSource:
    return FigureSource(table_fit=subject.table_fit, view=view, series=subject.series)


def _sized(source: FigureSource, size: FigureSize) -> FigureSource:
    settings = source.table_fit.settings
    settings = replace(settings, figure=replace(settings.figure, size=size.text))
    return replace(source, table_fit=replace(source.table_fit, settings=settings))


def _check_views(subject: Subject) -> list[str]:
    tabs = tabs_of(subject.analysis)
    residuals = next(filter(checks_beside, tabs["fit"]), None)
    of_residuals = [residuals, *checks_beside(residuals)] if residuals else []
    if "autocorrelation" in of_residuals:
        # Four plots fill two rows.
        of_residuals.remove("against_fitted")
    return [tabs["criterion"][0], *of_residuals]


def _check(subject: Subject, view: str, progress: Progress) -> Picture:
    # A check is of every row, so no boundary or extent may crop it.
    settings = replace(subject.table_fit.settings, boundary=None, grid=GridSettings())
    source = _sized(
        replace(_source(subject, view), table_fit=replace(subject.table_fit, settings=settings)), HALF
    )
    chart = CHARTS[view](source.context(progress), source.state())
    figure = replace(source.figure_of(chart, chart.frame(source.state())), title="")
    return _picture(figure, chart.title, CHECKS.get(view, CHECKS["criterion"]))


def _picture(figure: Figure, title: str, caption: str) -> Picture:
    dots = round(DOTS_PER_MM * max(figure.size.width, figure.size.height))
    return Picture(png=figure.file("png", most_dots=dots), title=title, caption=caption)
