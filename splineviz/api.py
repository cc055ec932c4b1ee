"""The public functions that are not models."""

import os
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from engine.core.errors import InputError
from engine.core.fit import Fit
from splineviz.data.dataset import Dataset
from splineviz.data.reading.names import column_names
from splineviz.examples import find_example


def example(name: str, **settings: Any) -> pd.DataFrame:
    """An example's table. A simulated one takes ``n``, ``noise`` and ``seed``, and some ``height`` or ``width``."""
    found = find_example(name)
    simulation = found.simulation
    allowed = (
        ("n", "noise", "seed", *simulation.shares, *["height"] * simulation.has_height) if simulation else ()
    )
    if unknown := set(settings) - set(allowed):
        raise InputError(
            f"The example “{name}” has no setting “{min(unknown)}”. It takes: {', '.join(allowed) or 'none'}."
        )
    if simulation is None:
        return found.load().frame
    options = {**found.options, **{key: settings.pop(key) for key in simulation.shares if key in settings}}
    return found.load(replace(simulation.default, **settings), options).frame


def plot(fit: Fit, view: str = "fit") -> Any:
    """A tab or a card of the dashboard, for this fit, as a HoloViews object that Bokeh and matplotlib can both draw."""
    from splineviz.export.plots import plot_of
    from splineviz.ui.runtime.notebook import load_holoviews

    drawn = plot_of(fit, view)
    load_holoviews()
    return drawn


def explore(table: Any) -> Any:
    """The dashboard on a table (a DataFrame, or what makes one), to show in a notebook or put in a Panel layout.

    Its ``fit`` is the fit on show.
    """
    from splineviz.analysis.saved import Saved
    from splineviz.ui.embedded import Explorer
    from splineviz.ui.state.recipe_changes import for_table

    if isinstance(table, str | os.PathLike):
        raise InputError("explore takes a table, not a path. Pass it sv.read_table(path).")
    given = pd.DataFrame(table).reset_index(drop=True).infer_objects()
    if given.empty:
        raise InputError("The table is empty. Give one with rows and columns.")
    names = column_names([str(name) for name in given.columns], given.shape[1])
    frame = pd.DataFrame(
        {name: _plain_column(column) for name, (_, column) in zip(names, given.items(), strict=True)}
    )
    dataset = Dataset("DataFrame", frame, np.arange(1, len(frame) + 1))
    return Explorer(Saved(for_table(dataset), dataset))


def _plain_column(column: pd.Series) -> pd.Series:
    """Numbers, dates or text, as the reader would give them."""
    if column.dtype.kind == "M":
        return column.dt.tz_convert(None) if column.dt.tz else column
    if column.dtype.kind in "iuf":
        return column if isinstance(column.dtype, np.dtype) else column.astype(float)
    return column.astype(object).map(str, na_action="ignore")
