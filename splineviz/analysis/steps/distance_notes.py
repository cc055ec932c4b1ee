"""Says how distance between sites is measured, wherever that may surprise."""

import numpy as np

from engine.core.errors import Note
from engine.core.inputs import as_columns
from splineviz.analysis.steps.preparation import Preparation
from splineviz.analysis.variables import model_columns
from splineviz.catalog.common import ADDITIVE
from splineviz.data import geography

# Predictors whose ranges differ by more than this factor are probably in different units.
UNEQUAL_RANGES = 10


def note_distances(preparation: Preparation) -> None:
    recipe, entry, notes = preparation.recipe, preparation.entry, preparation.notes
    if dates := [name for name in preparation.given if preparation.table.kind(name) == "date"]:
        message = f"Dates in “{dates[0]}” count in days, which sets the units of λ and of any slope."
        notes.append(Note("dates", message))
    if not entry.measures_distance or recipe.options.get(ADDITIVE.name):
        return
    x = model_columns(preparation.variables["x"], preparation.given)
    scale = entry.option_in(recipe.options, "scale") or "none"
    degrees = geography.find_degrees(x)
    if degrees:
        middle = (x[degrees[1]].min() + x[degrees[1]].max()) / 2
        units = "degrees" if scale == "none" else f"degrees, with each axis divided by its {scale}"
        message = (
            f"Distance is measured in {units}, though a degree east is here {np.cos(np.radians(middle)):.2f} of "
            "a degree north. Projecting to km corrects that."
        )
        notes.append(Note("degrees", message))
    if scale == "none" and x.shape[1] > (2 if degrees or recipe.project else 1):
        ranges = np.ptp(as_columns(x, "x").values, axis=0)
        if ranges.max() > UNEQUAL_RANGES * ranges.min() > 0:
            wide, narrow = x.columns[ranges.argmax()], x.columns[ranges.argmin()]
            message = (
                f"“{wide}” spans {ranges.max() / ranges.min():,.0f} times as much as “{narrow}”, so the fit can "
                f"hardly bend along “{narrow}”. If their units differ, scale the predictors by their range."
            )
            notes.append(Note("unequal_ranges", message, warning=True))
