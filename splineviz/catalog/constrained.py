"""Posterior probabilities, and splines with bounds and shapes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from engine.constrained.fit import ConstrainedFit
from engine.constrained.posterior import Posterior, PosteriorFit
from engine.constrained.shaped import Constrained
from splineviz.catalog import common
from splineviz.catalog.entry import ModelEntry, Role, Views
from splineviz.field import Field
from splineviz.settings.fit import UNCONSTRAINED, FitSettings, prior_slider

AnyConstrainedFit = TypeVar("AnyConstrainedFit", bound=ConstrainedFit)

LABELS = Role(
    "y", "Class labels", "The column that names each row's class.", argument="labels", text="labels"
)
POINTS = Field(
    "constraint_points",
    "Constraint points an axis",
    "The starting grid of points where the constraints are imposed. More are added where the fit needs them.",
    "choice",
    choices={"Automatic": None, **{str(count): count for count in (5, 8, 15, 22, 32, 100, 300)}},
    parse=int,
    rare=True,
)
SHAPES = ("increasing", "decreasing", "convex", "concave")
SHAPE = Field(
    "shape",
    "Shape",
    "increasing or decreasing in every predictor, convex or concave; on the command line, join two with a comma.",
    "choices",
    default=(),
    choices={shape: shape for shape in SHAPES},
    parse=lambda text: tuple(text.split(",")),
)
PRIORS = Field(
    "priors",
    "Priors",
    "“equal”, or a number for each of the sorted classes, joined by commas.",
    "text",
    parse=lambda text: text if text == "equal" else tuple(map(float, text.split(","))),
)
DIAGNOSTIC_VIEWS: Views = {
    "criterion": ("constrained_criterion",),
    "leverage": ("leverage",),
    "spectrum": ("smoother_spectrum",),
}


def _prior_sliders(model: Posterior) -> list[Field]:
    """With two classes, one slider sets both."""
    pairs = list(zip(model.classes, model.priors, strict=True))
    if len(pairs) == 2:
        pairs = pairs[1:]
    return [prior_slider(str(label), float(prior)) for label, prior in pairs]


def _maybe_unconstrained(fit: AnyConstrainedFit, settings: FitSettings) -> AnyConstrainedFit:
    return fit.unconstrained if settings.unconstrained else fit


def _with_priors(fit: PosteriorFit, settings: FitSettings) -> PosteriorFit:
    fit, given = _maybe_unconstrained(fit, settings), settings.to_plain()
    priors = [slider.or_default(given.get(slider.name)) for slider in _prior_sliders(fit.model)]
    return fit.with_priors([1 - priors[0], *priors] if len(priors) == 1 else priors)


def _dropping_code(fit: ConstrainedFit) -> str:
    return "" if fit.is_constrained else ".unconstrained"


def _priors_code(fit: PosteriorFit) -> str:
    if np.allclose(fit.priors, fit.model.priors):
        return _dropping_code(fit)
    return f"{_dropping_code(fit)}.with_priors({fit.priors.tolist()})"


def _views(curve: tuple[str, ...], surface: tuple[str, ...]) -> Callable[[Any], Views]:
    return lambda model: {"fit": curve if len(model.divisors) == 1 else surface, **DIAGNOSTIC_VIEWS}


POSTERIOR = ModelEntry(
    name="posterior",
    label="Class probabilities",
    summary="Each class's posterior probability, as a spline constrained to [0, 1].",
    objective="(1/2n) Σᵢ Σₖ (1[class i = k] − fₖ(xᵢ))² + (λ/2) Σₖ Jₘ(fₖ), with fₖ ≥ 0 and Σₖ fₖ = 1",
    constructor=Posterior,
    previews_on_sample=True,
    roles=(
        LABELS,
        common.PREDICTORS,
        replace(common.TRUTH, help="With two classes, the second one's true probability."),
    ),
    options=(common.ORDER, replace(common.SCALE, default="range"), POINTS, PRIORS),
    views=_views(("probability_curves", "errors"), ("probability_map", "errors")),
    example="diabetes",
    code_after_fit=_priors_code,
    controls=lambda model: [*_prior_sliders(model), UNCONSTRAINED],
    adjust=_with_priors,
)

CONSTRAINED = ModelEntry(
    name="constrained",
    label="Bounded or shaped spline",
    summary="A thin plate spline with bounds, or made monotone, convex or concave.",
    objective="(1/n) Σ wᵢ(yᵢ − f(xᵢ))² + λ Jₘ(f), within the constraints",
    constructor=Constrained,
    previews_on_sample=True,
    roles=(common.RESPONSE, common.PREDICTORS, common.WEIGHTS, common.TRUTH),
    options=(
        Field(
            "lower",
            "Lower bound",
            "The fit stays above this. Leave it empty for none.",
            "number",
            units_of="y",
        ),
        Field(
            "upper",
            "Upper bound",
            "The fit stays below this. Leave it empty for none.",
            "number",
            units_of="y",
        ),
        SHAPE,
        common.ORDER,
        common.SCALE,
        POINTS,
    ),
    views=_views(
        ("constrained_curve", "slope", "residuals"),
        ("constrained_surface", "relief", "gradient", "residual_map"),
    ),
    example="monotone",
    code_after_fit=_dropping_code,
    controls=lambda model: [UNCONSTRAINED],
    adjust=_maybe_unconstrained,
)
