"""Roles, options and charts that several models share."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from engine.core.abilities import Ability
from engine.core.fit import Fit
from engine.core.model import Model
from splineviz.catalog.entry import Role, Views
from splineviz.field import Field

RESPONSE = Role("y", "Response", "The column to smooth or predict.")
PREDICTORS = Role("x", "Predictors", "The columns that the fit is a function of.", many=True)
COVARIATES = Role(
    "covariates",
    "Covariates",
    "Columns that enter linearly, with no penalty. Text becomes indicator columns.",
    many=True,
    text="indicators",
)
WEIGHTS = Role(
    "weights",
    "Weights",
    "1/variance of each row, used as given.",
    required=False,
    rare=True,
    is_exclusive=False,
    is_size=True,
)
TRUTH = Role(
    "truth",
    "True values",
    "The true mean in each row; it gives R(λ).",
    required=False,
    rare=True,
    is_known_truth=True,
    is_exclusive=False,
)

ORDER = Field(
    "order",
    "Order m",
    "The derivative that is penalised: 2 penalises curvature. It needs 2m > the number of predictors.",
    "choice",
    choices={"Automatic": None, **{str(order): order for order in range(1, 6)}},
    parse=int,
    rare=True,
)
SCALE = Field(
    "scale",
    "Scale predictors",
    "The penalty treats all predictors alike, so scale those whose units differ.",
    "choice",
    default="none",
    choices={"As they are": "none", "By their range": "range", "By their sd": "sd"},
    parse=str,
    rare=True,
)
ADDITIVE = Field(
    "additive",
    "A curve for each predictor",
    "The additive form: a sum of curves, each with its own smoothness, in place of one surface.",
    "flag",
    default=False,
)
TRUNCATE = Field(
    "truncate",
    "Truncation tolerance",
    "Drops the weakest directions of the design J, as long as ‖J − J̃‖/‖J‖ stays below this.",
    "choice",
    choices={
        "None": None,
        **{f"{size:g}": size for size in (1e-8, 1e-6, 1e-4, 1e-3, 0.003, 0.01, 0.03, 0.1, 0.3)},
    },
    rare=True,
)
KNOTS = Field(
    "knots",
    "Knots",
    "Puts the basis on this many sites, spread through the data, instead of on all. It makes large data feasible.",
    "choice",
    choices={"Every site": None, **{str(count): count for count in (10, 20, 50, 100, 200, 300, 500, 1000)}},
    parse=int,
    rare=True,
)

DIAGNOSTIC_VIEWS: Views = {
    "criterion": ("criterion", "null_test"),
    "leverage": ("leverage",),
    "spectrum": ("spectrum", "signal", "diagnostic", "l_curve"),
}
# Beside a map the spectrum's card is too narrow for another tab. Under a curve, the leverage's is too low for an L.
BESIDE_A_MAP: Views = {"leverage": ("leverage", "l_curve"), "spectrum": ("spectrum", "signal", "diagnostic")}
SURFACE_VIEWS = ("surface", "relief", "gradient", "error_map", "residual_map")


def term_views(model: Model[Fit], terms: str) -> tuple[str, ...]:
    return terms, "slope" if len(model.divisors) == 1 else "term_slope", "observed", "fitted_residuals"


def smooth_views(model: Model[Fit]) -> Views:
    if len(model.divisors) > 1:
        return {"fit": SURFACE_VIEWS, **DIAGNOSTIC_VIEWS, **BESIDE_A_MAP}
    views = {"fit": ("curve", "slope", "residuals"), **DIAGNOSTIC_VIEWS}
    if not model.can(Ability.SPECTRUM):
        views["spectrum"] = ("even_spectrum", "l_curve")
    elif model.is_solved_in_linear_time:
        # The card opens on a sketch, since the true spectrum must first be computed.
        views["spectrum"] = ("even_spectrum", *views["spectrum"])
    return views


OPTIONAL_COVARIATES = replace(COVARIATES, required=False, rare=True)


PERIOD = Field(
    "period",
    "Period",
    "The length of one cycle, in the predictor's units: 12 if it counts months. Dates count in days.",
    "number",
    help_for_dates="The length of one cycle: 365.25 for a year, 7 for a week, or 1 for a day.",
)


TUNING = Field(
    "tuning",
    "Tuning",
    "gml or gcv: what chooses the other parameters when λ is given.",
    "text",
    default="gml",
    parse=str,
)


SQUARES = "(1/n) Σ wᵢ(yᵢ − f(xᵢ))²"


def fixed_views(*fit: str, **others: tuple[str, ...]) -> Callable[[Any], Views]:
    return lambda model: {"fit": fit, **DIAGNOSTIC_VIEWS, **others}


def choice_of(name: str, label: str, help_text: str, choices: dict[str, Any]) -> Field:
    """Returns a field whose default is its first choice."""
    return Field(
        name, label, help_text, "choice", default=next(iter(choices.values())), choices=choices, parse=str
    )
