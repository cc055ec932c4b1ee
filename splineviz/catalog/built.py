"""From a model that was built through the API, back to its entry and its columns."""

import copy
from typing import Any

from engine.constrained.model import ConstrainedModel
from engine.constrained.posterior import Posterior
from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.fit import Fit
from engine.core.given import Given
from engine.core.inputs import Columns
from engine.covariance.model import Covariance
from engine.likelihood.model import Generalized
from engine.splines.sphere import Sphere
from splineviz.catalog import MODELS
from splineviz.catalog.entry import ModelEntry


def check_is_a_fit(given: object) -> None:
    if not isinstance(given, Fit):
        raise InputError(
            f"plot takes a fit, and this is of the type {type(given).__name__}. Pass it model.fit(), "
            "or a dashboard's .fit."
        )


def entry_of(model: Any) -> ModelEntry:
    """A subclass comes first: a partial spline is a thin plate spline too."""
    entries = [entry for entry in MODELS.values() if isinstance(model, entry.constructor)]
    return max(entries, key=lambda entry: len(entry.constructor.__mro__))


def values_of(model: Any) -> dict[str, Array]:
    """For each role in ``model.given``, the values in the fitted rows. Dates are in days."""
    if isinstance(model, Covariance):
        return {"x": model.records.time_column.values[model.rows_used], "y": model.y}
    x = (model.smoother if isinstance(model, ConstrainedModel) else model).x
    values: dict[str, Any] = {"x": x.values, "y": model.codes if isinstance(model, Posterior) else model.y}
    if isinstance(model, Generalized):
        values |= {"trials": model.response.trials, "exposure": model.response.exposure}
    if "covariates" in model.given:
        linear = (model.basis if isinstance(model, Generalized) else model).covariates
        values["covariates"] = linear.centred + linear.means
    return {role: each for role, each in values.items() if role in model.given}


def in_map_order(fit: Fit) -> Fit:
    """The charts of the globe take longitude first. The copy shares the decomposition, which has no order."""
    if not (isinstance(fit.model, Sphere) and fit.model._longitude):
        return fit
    model = copy.copy(fit.model)
    model.x = Columns(model.x.values[:, ::-1], model.x.names[::-1])
    model.given = {**model.given, "x": Given(model.x.names, (False, False))}
    model._longitude, model._latitude = 0, 1
    return fit._variant(model=model, _given_sigma=fit._given_sigma)
