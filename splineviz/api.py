"""The public functions that are not models."""

import os
from typing import TYPE_CHECKING, Any

import pandas as pd

from engine.core.errors import InputError, Progress, no_progress
from engine.core.fit import Fit
from splineviz.data.frames import dataset_of
from splineviz.examples import find_example

if TYPE_CHECKING:
    from splineviz.batch.result import Result
    from splineviz.batch.series_results import SeriesResults


def analyse(
    data: Any = None, /, x: Any = None, y: Any = None, *, progress: Progress | None = None, **keywords: Any
) -> "Result | SeriesResults":
    """Does all that ``splineviz fit`` can do, and answers in the table's own units.

    ``data`` is a DataFrame, or the path of a table or a saved analysis. ``x`` names the predictors and ``y`` the
    response, or several. The other keywords are the command's flags, with underscores. Among them,
    ``table=2`` chooses the second of a file's tables. With no first argument, ``table`` gives the data instead.
    """
    from splineviz.batch.keywords import ALL, GivenKeywords
    from splineviz.batch.run import run

    if data is None:
        data = keywords.pop("table", None)
    if data is None or isinstance(data, int):
        raise InputError("analyse needs a table. Give a DataFrame or a file's path as its first argument.")
    return run(data, GivenKeywords.in_python({"x": x, "y": y, **keywords}, ALL), progress or no_progress)


def example(name: str, **settings: Any) -> pd.DataFrame:
    """An example's table. A simulated one takes ``n``, ``noise`` and ``seed``, and some ``height`` or ``width``."""
    return find_example(name).load_with(settings).frame


def plot(fit: Fit, view: str = "fit") -> Any:
    """A tab or a card of the dashboard, for this fit, as a HoloViews object that Bokeh and matplotlib can both draw."""
    from splineviz.export.figures.plots import plot_of
    from splineviz.ui.runtime.notebook import load_holoviews

    drawn = plot_of(fit, view)
    load_holoviews()
    return drawn


def explore(table: Any) -> Any:
    """The dashboard on a table (a DataFrame, or what makes one), to show in a notebook or put in a Panel layout.

    Its ``fit`` is the fit on show.
    """
    from splineviz.analysis.recipe_changes import for_table
    from splineviz.analysis.saved import Saved
    from splineviz.data.likely_date import with_likely_date
    from splineviz.ui.embedded import Explorer

    if isinstance(table, str | os.PathLike):
        raise InputError("explore takes a table, not a path. Pass it sv.read_table(path).")
    dataset = with_likely_date(dataset_of(table))
    return Explorer(Saved(for_table(dataset), dataset))
