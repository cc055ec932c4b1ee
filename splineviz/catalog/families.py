"""The further spline families, which sit below the five main models."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from engine.models.anova import Anova
from engine.models.covariance import Covariance
from engine.models.deconvolution import Deconvolution
from engine.models.generalized import Generalized
from engine.models.jump import Jump
from engine.models.periodic import Periodic
from engine.models.seminorm import Seminorm
from engine.models.series import Series
from engine.models.sphere import Sphere
from splineviz.catalog import common
from splineviz.catalog.common import ORDER, PREDICTORS, RESPONSE, TRUNCATE, TRUTH, WEIGHTS
from splineviz.catalog.entry import Field, ModelEntry, Role, Views

OPTIONAL_COVARIATES = replace(common.COVARIATES, required=False, rare=True)
PERIOD = Field(
    "period", "Period", "The length of one cycle, in the predictor's units: 12 for months.", "number"
)
TUNING = Field(
    "tuning", "Tuning", "gml or gcv: what chooses the other parameters when λ is given.", "text", parse=str
)
SQUARES = "(1/n) Σ wᵢ(yᵢ − f(xᵢ))²"


def _views(*fit: str, **others: tuple[str, ...]) -> Callable[[Any], Views]:
    return lambda model: {"fit": fit, **common.DIAGNOSTIC_VIEWS, **others}


def _choice(name: str, label: str, help_text: str, choices: dict[str, Any]) -> Field:
    """One whose default is the first choice."""
    return Field(name, label, help_text, "choice", next(iter(choices.values())), choices, parse=str)


def _generalized_views(model: Any) -> Views:
    fit = (
        ("likelihood_curve", "residuals")
        if len(model.divisors) == 1
        else ("surface", "relief", "error_map", "residual_map")
    )
    return {
        "fit": fit,
        "criterion": ("laplace",),
        "leverage": ("leverage",),
        "spectrum": ("likelihood_spectrum",),
    }


FAMILIES = (
    ModelEntry(
        "anova",
        "Additive spline",
        "A curve for each predictor, and optionally their interactions, each with its own smoothness.",
        f"{SQUARES} + λ Σ J(part)/θ, where f is a sum of terms",
        Anova,
        (RESPONSE, PREDICTORS, WEIGHTS, TRUTH),
        (
            Field(
                "interactions",
                "With interactions",
                "Adds a term for every pair of predictors.",
                "flag",
                False,
            ),
            TUNING,
        ),
        _views("terms", "observed"),
        example="ozone_terms",
        usual_predictors=3,
        most_predictors=8,
        measures_distance=False,
    ),
    ModelEntry(
        "generalized",
        "0/1 or count spline",
        "A spline in the logit of a probability, or in the log of a count's mean.",
        "deviance/n + λ Jₘ(η), where η is the logit or log of the mean",
        Generalized,
        (replace(RESPONSE, text="binary"), PREDICTORS, TRUTH),
        (
            _choice(
                "family",
                "Family",
                "binomial for two values, poisson for counts.",
                {"Automatic": None, "Binomial (0/1)": "binomial", "Poisson (counts)": "poisson"},
            ),
            ORDER,
            replace(common.SCALE, rare=True),
        ),
        _generalized_views,
        example="discoveries",
    ),
    ModelEntry(
        "jump",
        "Spline with a jump",
        "A partial spline with a step or a kink, at a place that you drag or V finds.",
        "(1/n) Σ wᵢ(yᵢ − f(xᵢ) − β·break(xᵢ))² + λ Jₘ(f)",
        Jump,
        (RESPONSE, PREDICTORS, OPTIONAL_COVARIATES, WEIGHTS, TRUTH),
        (
            _choice(
                "kind",
                "Kind of break",
                "A jump in the curve, or a kink: a jump in its slope.",
                {"Jump": "jump", "Kink": "kink"},
            ),
            Field(
                "at",
                "Place (empty: V finds it)",
                "Where the break is. In the page, drag it on the plot.",
                "number",
            ),
            replace(ORDER, rare=True),
        ),
        _views("broken_curve", "residuals"),
        example="nile_jump",
        usual_predictors=1,
        most_predictors=1,
    ),
    ModelEntry(
        "periodic",
        "Periodic spline",
        "A curve that repeats.",
        f"{SQUARES} + λ ∫ (f⁽ᵐ⁾)² over a period",
        Periodic,
        (RESPONSE, PREDICTORS, WEIGHTS, TRUTH),
        (PERIOD, ORDER, TRUNCATE),
        _views("periodic_curve", "residuals"),
        example="nottingham",
        usual_predictors=1,
        most_predictors=1,
    ),
    ModelEntry(
        "sphere",
        "Spline on the sphere",
        "A surface over the globe, from longitude and then latitude.",
        f"{SQUARES} + λ ∫ (Δf)² over the unit sphere",
        Sphere,
        (RESPONSE, replace(PREDICTORS, label="Longitude, then latitude", argument="lon_lat"), WEIGHTS, TRUTH),
        (TRUNCATE,),
        common.smooth_views,
        example="globe",
        most_predictors=2,
        measures_distance=False,
    ),
    ModelEntry(
        "series",
        "Series with AR(1) errors",
        "A curve through a series whose neighbouring errors are correlated.",
        "(1/n) (y − f)′C⁻¹(y − f) + λ Jₘ(f), where C is the errors' correlation",
        Series,
        (RESPONSE, PREDICTORS, OPTIONAL_COVARIATES, TRUTH),
        (
            Field(
                "correlation",
                "Correlation (empty: by GML)",
                "That of errors one usual step apart, from 0 to 0.98.",
                "number",
            ),
            replace(ORDER, rare=True),
        ),
        common.smooth_views,
        example="correlated",
        usual_predictors=1,
        most_predictors=1,
    ),
    ModelEntry(
        "deconvolution",
        "Deconvolution",
        "Recovers a signal that was blurred before noise was added.",
        "(1/n) Σ wᵢ(yᵢ − (blurred f)(xᵢ))² + λ ∫ f″²",
        Deconvolution,
        (
            RESPONSE,
            PREDICTORS,
            WEIGHTS,
            TRUTH,
            Role(
                "signal",
                "True signal",
                "The signal before blurring, if it is known.",
                required=False,
                rare=True,
            ),
        ),
        (
            Field(
                "width",
                "Width of the blur",
                "The sd of the normal blur, in the predictor's units. A simulation is blurred by it too.",
                "number",
            ),
            TRUNCATE,
            replace(PERIOD, help="If the blur wraps round, the length of the cycle.", rare=True),
        ),
        _views("deconvolved", "residuals", criterion=("truncated_criterion", "null_test")),
        example="blurred",
        usual_predictors=1,
        most_predictors=1,
    ),
    ModelEntry(
        "seminorm",
        "Any design and penalty",
        "The chosen columns as a design, with a penalty on their coefficients or on differences between them.",
        "(1/n) Σ wᵢ(yᵢ − xᵢ′θ)² + λ θ′Σθ",
        Seminorm,
        (RESPONSE, replace(PREDICTORS, label="Design columns, in order", argument="design"), WEIGHTS, TRUTH),
        (
            _choice(
                "penalty",
                "Penalty",
                "identity penalises the coefficients; difference and second_difference, "
                "the changes between neighbours.",
                {
                    "Identity": "identity",
                    "First differences": "difference",
                    "Second differences": "second_difference",
                },
            ),
            TRUNCATE,
        ),
        _views("profile", "observed", criterion=("truncated_criterion", "null_test")),
        example="lags",
        usual_predictors=None,
        measures_distance=False,
    ),
    ModelEntry(
        "covariance",
        "Longitudinal covariance",
        "The covariance of repeated measures, by smoothing each value's regression on the earlier ones.",
        "(1/n) Σ (yⱼ − Σₖ φ(lag, midpoint) yₖ)²/σ²(tⱼ) + λ J(φ)",
        Covariance,
        (
            RESPONSE,
            replace(PREDICTORS, label="Time", argument="time"),
            Role("subject", "Subject", "The column that says whose value each row is.", text="labels"),
            Role("group", "Group", "Each group has a mean curve of its own.", required=False, text="labels"),
        ),
        (
            _choice(
                "variant",
                "Variant",
                "thin_plate, or anova: main effects of lag and midpoint, and their interaction.",
                {"Thin plate": "thin_plate", "ANOVA": "anova"},
            ),
            TUNING,
        ),
        _views("phi", "variances", "correlations"),
        example="milk",
        usual_predictors=1,
        most_predictors=1,
        measures_distance=False,
    ),
)
