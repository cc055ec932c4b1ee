"""Ridge regression, and other designs with a penalty."""

from dataclasses import replace

from engine.linear.deconvolution import Deconvolution
from engine.linear.ridge import Ridge, RidgeFit
from engine.linear.seminorm import Seminorm
from splineviz.catalog import common
from splineviz.catalog.common import (
    PERIOD,
    PREDICTORS,
    RESPONSE,
    TRUNCATE,
    TRUTH,
    WEIGHTS,
    choice_of,
    fixed_views,
)
from splineviz.catalog.entry import ModelEntry, Role, Term, slopes
from splineviz.catalog.noise import NOISE, SUBJECT
from splineviz.field import Field


def _with_intercept(fit: RidgeFit) -> list[Term]:
    return [("intercept", fit.intercept, None), *slopes(fit)]


RIDGE = ModelEntry(
    name="ridge",
    label="Ridge regression",
    summary="A linear fit whose slopes are shrunk towards zero.",
    objective="(1/n) Σ wᵢ(yᵢ − α − xᵢ′β)² + λ‖β‖²",
    constructor=Ridge,
    roles=(
        common.RESPONSE,
        replace(common.PREDICTORS, text="indicators"),
        SUBJECT,
        common.WEIGHTS,
        common.TRUTH,
    ),
    options=(replace(common.SCALE, default="sd"), common.TRUNCATE, NOISE),
    views=lambda model: {"fit": ("paths", "observed", "fitted_residuals"), **common.DIAGNOSTIC_VIEWS},
    example="longley",
    terms=_with_intercept,
    usual_predictors=None,
)

DECONVOLUTION = ModelEntry(
    name="deconvolution",
    label="Deconvolution",
    summary="Recovers a signal that was blurred before noise was added.",
    objective="(1/n) Σ wᵢ(yᵢ − (blurred f)(xᵢ))² + λ ∫ f″²",
    constructor=Deconvolution,
    roles=(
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
            is_known_truth=True,
            is_exclusive=False,
        ),
    ),
    options=(
        Field(
            "width",
            "Width of the blur",
            "The sd of the normal blur, in the predictor's units. A simulation is blurred by it too.",
            "number",
            help_for_dates="The sd of the normal blur. An hour is 0.0417 days.",
        ),
        TRUNCATE,
        replace(PERIOD, help="If the blur wraps round, the length of the cycle.", rare=True),
    ),
    views=fixed_views("deconvolved", "residuals", criterion=("truncated_criterion", "null_test")),
    example="blurred",
    usual_predictors=1,
    most_predictors=1,
)

SEMINORM = ModelEntry(
    name="seminorm",
    label="Any design and penalty",
    summary="The chosen columns as a design, with a penalty on their coefficients or on differences between them.",
    objective="(1/n) Σ wᵢ(yᵢ − xᵢ′θ)² + λ θ′Σθ",
    constructor=Seminorm,
    roles=(
        RESPONSE,
        replace(PREDICTORS, label="Design columns, in order", argument="design"),
        WEIGHTS,
        TRUTH,
    ),
    options=(
        choice_of(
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
    views=fixed_views(
        "profile", "observed", "fitted_residuals", criterion=("truncated_criterion", "null_test")
    ),
    example="lags",
    usual_predictors=None,
)
