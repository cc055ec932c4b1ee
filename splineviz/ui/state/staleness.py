"""Which parts of a scene each field of a request can make stale.

A field that is not listed here makes everything stale, so forgetting a new field costs time and never gives a wrong
plot. Listing it only saves work.
"""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from enum import Flag, auto
from typing import Any

from splineviz.ui.runtime.shared import digest


class Stale(Flag):
    NOTHING = 0
    SUBJECT = auto()  # what the plots are of: while that stays, so do the zoom and the selection
    MODEL = auto()
    PICK = auto()  # which of many series is on show
    FIT = auto()  # the choice of λ
    LAB = auto()
    OVERLAY = auto()  # the last pinned fit
    TERRAIN = auto()
    AXES = auto()  # every chart's axes, colours and other landmarks
    CHARTS = auto()  # every chart's layers
    CARDS = auto()  # which chart each card shows, and what is marked in it


EVERYTHING = ~Stale.NOTHING
# Other values in the same rows and columns need a new model, but the axes hold still.
_VALUES = EVERYTHING & ~(Stale.SUBJECT | Stale.AXES)

# A chart that heeds one of these offers its control, and only such a chart is drawn again. See ``CardBuilder``.
_SET_BY_A_CHARTS_CONTROL = (
    "held",
    "fit.unconstrained",
    "fit.priors",
    "plots.level",
    "plots.marks_misses",
    "plots.has_prediction_band",
    "plots.has_simultaneous_band",
    "plots.has_draws",
    "plots.blanks_far_cells",
    "plots.is_land_only",
    "plots.has_outlines",
    "plots.is_smooth_part",
    "plots.has_discriminants",
    "plots.has_logistic_spline",
    "plots.fan_criterion",
    "plots.shown_class",
    "plots.term",
    "plots.slope_along",
    "editing.mode",
)
_USED_BY_NO_CHART = (
    "answers.area",
    "answers.readings",
    "answers.first",
    "answers.second",
    "editing.new_value",
    "figure.size",
    "figure.title",
    "figure.labels",
    "grid.cell_size",
    "grid.system",
    "grid.with_errors",
)
_FRAME_THE_MAP = ("boundary", "grid.west", "grid.south", "grid.east", "grid.north")

# By a field's path from the request. A field that is not here takes the entry of the nearest that holds it.
MAKES_STALE: dict[str, Stale] = {
    "recipe.smoothing": Stale.FIT,
    "recipe.same_lambda": Stale.FIT,
    "recipe.picked": Stale.PICK | Stale.LAB | Stale.TERRAIN | Stale.CHARTS | Stale.CARDS,
    "recipe.draw.seed": _VALUES,
    "recipe.row_edits": _VALUES,
    "recipe.label": _VALUES,
    "views": Stale.CARDS,
    "zooms": Stale.CARDS,
    "selected": Stale.CARDS,
    "quotes": Stale.CARDS,
    "paging": Stale.NOTHING,  # a table's page is part of its frame, and frames are always made afresh
    "pins": Stale.OVERLAY | Stale.CHARTS,
    "rasters": Stale.TERRAIN | Stale.CARDS,
    # The model and its λ are made from the recipe alone.
    "settings": Stale.LAB | Stale.TERRAIN | Stale.AXES | Stale.CHARTS | Stale.CARDS,
    "settings.lab": Stale.LAB,
    **{f"settings.{path}": Stale.AXES | Stale.CHARTS | Stale.CARDS for path in _FRAME_THE_MAP},
    "settings.colors": Stale.AXES | Stale.CHARTS | Stale.CARDS,
    **{f"settings.{path}": Stale.NOTHING for path in (*_SET_BY_A_CHARTS_CONTROL, *_USED_BY_NO_CHART)},
}
# These are the dataclasses that have a listed field somewhere within them.
_OPENED = {path[:place] for path in MAKES_STALE for place, letter in enumerate(path) if letter == "."}


def keys_of(values: dict[str, Any]) -> dict[Stale, str]:
    """Gives each part a digest of all that it depends on, from a request's fields by their names."""
    texts: dict[Stale, list[str]] = {}
    for path, value, stale in _leaves(values, "", EVERYTHING):
        texts.setdefault(stale, []).append(f"{path}={value!r}")
    digests = {stale: digest(each) for stale, each in texts.items() if stale}
    return {part: digest([each for stale, each in digests.items() if part in stale]) for part in Stale}


def values_by_name(instance: Any) -> dict[str, Any]:
    return {each.name: getattr(instance, each.name) for each in fields(instance)}


def _leaves(values: dict[str, Any], prefix: str, inherited: Stale) -> Iterator[tuple[str, Any, Stale]]:
    for name, value in values.items():
        path = prefix + name
        stale = MAKES_STALE.get(path, inherited)
        if path in _OPENED and is_dataclass(value):
            yield from _leaves(values_by_name(value), f"{path}.", stale)
        else:
            yield path, value, stale
