"""The figure files that ``--figure`` and ``write_figure`` write."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from engine.core.errors import InputError, Note, Progress, share_of
from splineviz.analysis.build import Analysis
from splineviz.analysis.series.shown import ShownSeries
from splineviz.analysis.table_fit import TableFit
from splineviz.analysis.views import DIFFERENCE, figure_views
from splineviz.batch.keyword import Keyword
from splineviz.batch.keywords import GivenKeywords
from splineviz.batch.outputs import Writer
from splineviz.batch.series_files import MARK, paths_for, require_mark
from splineviz.charts import CHARTS
from splineviz.charts.fit.difference import can_be_compared
from splineviz.export.figures.figure import Figure, FigureSource
from splineviz.export.figures.files import FILE_KINDS
from splineviz.export.figures.size import LONGEST_SIDE, SHORTEST_SIDE, FigureSize
from splineviz.settings import Settings
from splineviz.settings.colors import CENTRE, HIGH, LOW, PALETTE
from splineviz.settings.figure import FIGURE_SIZE, LABEL_PREFIX, TITLE
from splineviz.settings.group import with_prefix

_FIELDS = {"size": FIGURE_SIZE, "title": TITLE, **{each.name: each for each in (PALETTE, CENTRE, LOW, HIGH)}}
# These are the keywords of ``write_figure``.
CHOICES = (
    *(Keyword(name, field.help) for name, field in _FIELDS.items()),
    Keyword("labels", "new words for labels, by the plot's own"),
    Keyword("view", "the tab of the fit's card"),
    Keyword("settings", "the plot's other controls, by their keys in a link"),
    Keyword("mask", "a GeoJSON file of the region to keep"),
    Keyword("covariate_grid", "the raster for each column", is_by_column=True),
)


def settings_for_figure(settings: Settings, given: GivenKeywords) -> Settings:
    """Returns the settings with the choices of ``write_figure``, or refuses a faulty one."""
    for name in ("labels", "settings"):
        if not isinstance(given.get(name, {}), Mapping):
            raise InputError(f"{name} takes a mapping, such as {{'old': 'new'}}.")
    if "size" in given and FigureSize.parse(given.get("size")) is None:
        raise InputError(
            f"size is a width and a height in mm, each from {SHORTEST_SIDE} to {LONGEST_SIDE}, such as '85x85'."
        )
    plain = settings.to_plain() | dict(given.get("settings", {}))
    plain |= {field.name: field.checked(given.get(name)) for name, field in _FIELDS.items() if name in given}
    labels = {str(own): typed for own, typed in given.get("labels", {}).items()}
    return replace(Settings.from_plain(plain | with_prefix(LABEL_PREFIX, labels)), boundary=settings.boundary)


@dataclass(frozen=True)
class FigureFile:
    path: Path
    view: str | None = None  # any but a plot of the fit's card stands for its first

    def __post_init__(self) -> None:
        if self.kind not in FILE_KINDS:
            raise InputError(
                f"The figure's format cannot be told from the name {self.path}. End it in .png, .svg or .pdf."
            )

    @property
    def kind(self) -> str:
        return self.path.suffix.lower().removeprefix(".")

    def writers(
        self, table_fit: TableFit, series: ShownSeries | None, progress: Progress
    ) -> tuple[dict[Path, Writer], list[Note]]:
        """Returns how to write each file, and a list that gains their captions and warnings as they are written."""
        table_fit = replace(table_fit, analysis=table_fit.analysis.as_tuned_in(table_fit.fit))
        views = figure_views(table_fit.analysis)
        if series and can_be_compared(series) and MARK not in str(self.path):
            views.append(DIFFERENCE)
        view = self.view if self.view in views else views[0]
        source = FigureSource(table_fit=table_fit, view=view, series=series)
        notes: list[Note] = []

        def write(name: Path, draw: Callable[[], Figure], draft: Path) -> None:
            figure = draw()
            if (
                series
                and len(series.fits) > 1
                and name == self.path
                and not (figure.shows_every_series or view == DIFFERENCE)
            ):
                require_mark(self.path, "figure")
            draft.write_bytes(figure.file(self.kind))
            figures = {"file": str(name), "caption": figure.caption}
            notes.append(
                Note("figure_caption", f"Caption for {name.name}: {figure.caption}", figures=figures)
            )
            notes.extend(note for note in figure.notes if note not in notes)

        if series is None or MARK not in str(self.path):
            return {self.path: partial(write, self.path, partial(source.figure, progress))}, notes
        shared, count = source.shared_colors(progress), len(series.fits)
        writers: dict[Path, Writer] = {}
        for done, (name, path) in enumerate(paths_for(self.path, series.fits).items()):
            own = source.of_series(name)
            if not (CHARTS[view].is_map or view == "relief"):
                own = replace(own, series=None)
            own_progress = share_of(progress, done / count, (done + 1) / count)
            writers[path] = partial(write, path, partial(own.figure, own_progress, shared))
        return writers, notes


def checked_view(analysis: Analysis, view: Any) -> str:
    views = figure_views(analysis)
    if analysis.recipe.has_series and len(analysis.names("x")) == 1:
        views.append(DIFFERENCE)
    if view not in views:
        raise InputError(f"This fit has no figure “{view}”. Its figures are: {', '.join(views)}.")
    return str(view)
