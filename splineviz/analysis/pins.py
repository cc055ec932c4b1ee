"""A pinned fit: how to make it again, its figures, and whether those can be compared with another's."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from engine.core.abilities import Ability
from engine.core.fit import Fit
from engine.core.inputs import as_number
from splineviz.analysis.build import Analysis
from splineviz.analysis.noise_changes import noise_kinds
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.serialise import to_plain, with_plain
from splineviz.analysis.table_fit import TableFit
from splineviz.catalog.noise import SUBJECT
from splineviz.settings.fit import FitSettings

MAX_PINS = 12
FIGURES = ("edf", "sigma", "gcv", "cv_rmse")


@dataclass(frozen=True)
class Pinned:
    """A pinned fit holds no model, so that many can be kept, saved and undone."""

    recipe: Recipe
    settings: FitSettings
    figures: Mapping[str, float]  # those of FIGURES that the fit has
    n: int
    rows: str  # a digest of the rows used, with their responses
    loss: str  # what its V measures

    @property
    def token(self) -> str:
        return repr((self.recipe, self.settings))


def own_settings(analysis: Analysis, settings: FitSettings) -> FitSettings:
    """Leaves out any settings that another model or another response left behind."""
    keys = {control.name for control in analysis.entry.controls(analysis.model)}
    return FitSettings.from_plain({key: value for key, value in settings.to_plain().items() if key in keys})


def pin_of(analysis: Analysis, recipe: Recipe, fit: Fit, settings: FitSettings) -> Pinned:
    responses = analysis.rows.given[analysis.response.name].set_axis(analysis.rows.row_numbers)
    figures = zip(FIGURES, (fit.edf, fit.sigma, fit.gcv, TableFit(analysis, fit).cv_rmse), strict=True)
    return Pinned(
        recipe,
        own_settings(analysis, settings),
        {name: float(value) for name, value in figures if value is not None and math.isfinite(value)},
        fit.n,
        f"{pd.util.hash_pandas_object(responses).to_numpy().sum():x}",
        _loss(analysis, fit),
    )


def caveat(pin: Pinned, earlier: Sequence[Pinned]) -> str:
    """Says which of the earlier pins, counted from 1, this one cannot be compared with, and why."""
    by_reason = defaultdict(list)
    for place, other in enumerate(earlier, start=1):
        if reason := _difference(pin, other):
            by_reason[reason].append(str(place))
    return " ".join(f"{what} with {', '.join(places)}: {why}." for (what, why), places in by_reason.items())


def _difference(pin: Pinned, earlier: Pinned) -> tuple[str, str] | None:
    """Says what cannot be compared, and why.

    The leave-one-out error is in the response's own units and unweighted, so it survives all but the first three
    differences.
    """
    own, other = pin.recipe, earlier.recipe
    if own.columns["y"] != other.columns["y"]:
        return "Not comparable", "another response"
    if pin.rows != earlier.rows:
        return "Not comparable", "other rows" if pin.n != earlier.n else "other rows or values"
    if _noise_of(own) != _noise_of(other):
        return "The errors are not comparable", "another model of the noise"
    if own.transform_y != other.transform_y:
        return "σ̂ and V are not comparable", "another scale"
    if pin.loss != earlier.loss:
        return "σ̂ and V are not comparable", f"they are of {pin.loss}, not {earlier.loss}"
    if any(own.columns.get(role) != other.columns.get(role) for role in ("weights", "trials", "exposure")):
        return "σ̂ and V are not comparable", "other weights"
    return None


def _noise_of(recipe: Recipe) -> tuple[set[str], tuple[str, ...]]:
    return set(noise_kinds(recipe)), tuple(recipe.columns.get(SUBJECT.name, ()))


def plain_pin(pin: Pinned) -> dict[str, Any]:
    return {**vars(pin), "recipe": to_plain(pin.recipe), "settings": pin.settings.to_plain()}


def read_pins(plain: Any, table: Recipe) -> tuple[Pinned, ...]:
    """Reads the pins on the table that the recipe ``table`` is of. Nothing in ``plain`` is trusted."""
    return tuple(_read_pin(each, table) for each in plain[:MAX_PINS])


def _read_pin(plain: Any, table: Recipe) -> Pinned:
    ignored = ("example",) if table.draw else ("example", "draw")
    parts = {name: value for name, value in plain["recipe"].items() if name not in ignored}
    recipe = with_plain(Recipe("", {}, example=table.example, draw=table.draw), parts)
    if not (recipe.columns["y"] and recipe.columns["x"]):
        raise ValueError
    settings, figures = (
        {str(name): as_number(value, "A pinned fit's figure") for name, value in plain[part].items()}
        for part in ("settings", "figures")
    )
    return Pinned(
        recipe,
        FitSettings.from_plain(settings),
        figures,
        int(plain["n"]),
        str(plain["rows"]),
        str(plain["loss"]),
    )


def _loss(analysis: Analysis, fit: Fit) -> str:
    if linked := analysis.linked(fit):
        return f"the {linked.model.family.words} family"
    return (
        "squared errors"
        if analysis.model.can(Ability.TYPICAL_ERROR)
        else f"the model “{analysis.entry.label}”"
    )
