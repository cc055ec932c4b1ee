"""What a model can do beyond giving a fit. The rest of the app asks here, and never probes the model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, cast

from engine.core.fit import Fit
from engine.core.model import Model
from engine.likelihood.fit import GeneralizedFit
from engine.linear.fit import LinearFit
from engine.linear.model import LinearModel

# A row of the table of coefficients: the term, its coefficient, and its standard error if it has one.
Term = tuple[str, float, float | None]


def slopes(fit: Fit) -> list[Term]:
    return list(zip(fit.coefficient_names, fit.coefficients, fit.coefficient_errors, strict=True))


@dataclass(frozen=True)
class Abilities:
    """Each function takes the model's own kind of fit."""

    # It reduces to the ridge form, so it has the test of the null model and GCV's cost factor.
    has_ridge_form: bool = False
    # Its fits say what truncation leaves out.
    has_spectrum: bool = True
    # It can be evaluated at the points of another table.
    predicts: bool = True
    # √V estimates the error in predicting a new response, in the response's own units.
    has_typical_error: bool = True
    # Its first two predictors span a plane, over which the fit is a surface.
    has_map: bool = True
    # Its covariates act on the logit or the log of the mean.
    has_link: bool = False
    # Its whole table of coefficients, if that holds more than the slopes.
    terms: Callable[[Any], list[Term]] | None = None
    # The labels, if ``predict`` gives a probability for each.
    classes: Callable[[Any], Sequence[Any]] | None = None
    # The worst violation of its constraints, if it has any; and its grid's cells, if it has a grid.
    overshoot: Callable[[Any], float] | None = None
    cells: Callable[[Any], int] | None = None
    # The cells of its next finer grid, if it has one.
    finer_cells: Callable[[Any], int | None] | None = None
    # The Python that follows ``model.fit(...)`` to alter it as the model's own controls have.
    code_after_fit: Callable[[Any], str] = lambda fit: ""

    def ridge_form(self, model: Model[Fit]) -> LinearModel[LinearFit] | None:
        return cast(LinearModel[LinearFit], model) if self.has_ridge_form else None

    def linked(self, fit: Fit) -> GeneralizedFit | None:
        return cast(GeneralizedFit, fit) if self.has_link else None

    def smoother(self, model: Model[Fit]) -> LinearModel[LinearFit] | None:
        """The model, if it is linear in y and takes a new response cheaply: the lab and a hat row need that."""
        linear = self.ridge_form(model)
        return linear if linear and linear.reuses_design else None


LINEAR = Abilities(has_ridge_form=True)
