"""Thin plate and partial splines, and the other splines that have a kernel."""

from dataclasses import replace

from engine.core.abilities import Ability
from engine.splines.anova import Anova
from engine.splines.dense_thin_plate import ThinPlateFit
from engine.splines.jump import Jump
from engine.splines.periodic import Periodic
from engine.splines.series.model import Series
from engine.splines.sphere import Sphere, SphereOnKnots
from engine.splines.thin_plate import PartialSpline, ThinPlate
from splineviz.catalog import common
from splineviz.catalog.common import (
    OPTIONAL_COVARIATES,
    ORDER,
    PERIOD,
    PREDICTORS,
    RESPONSE,
    SQUARES,
    TRUNCATE,
    TRUTH,
    TUNING,
    WEIGHTS,
    choice_of,
    fixed_views,
)
from splineviz.catalog.entry import ModelEntry, Term, slopes
from splineviz.catalog.noise import NOISE, SEASON, SUBJECT
from splineviz.field import Field

# A link, a lesson or a command that changes to one of these models has always meant a fit with no covariates.
CHOSEN_COVARIATES = replace(OPTIONAL_COVARIATES, is_inherited=False)


def _with_spline_terms(fit: ThinPlateFit) -> list[Term]:
    """The spline's own coefficients refer to the scaled predictors."""
    if not fit.model.can(Ability.SPLINE_COEFFICIENTS):
        return slopes(fit)
    spline = fit.spline
    polynomial = zip(spline.exponents.tolist(), spline.polynomial, strict=True)
    kernel = zip(spline.sites.tolist(), spline.kernel, strict=True)
    return [
        *slopes(fit),
        *((f"polynomial, powers {powers}", each, None) for powers, each in polynomial),
        *((f"kernel at {site}", each, None) for site, each in kernel),
    ]


THIN_PLATE = ModelEntry(
    name="tps",
    label="Thin plate spline",
    summary="A smooth curve or surface, penalised for bending.",
    objective="(1/n) Σ wᵢ(yᵢ − f(xᵢ))² + λ Jₘ(f)",
    constructor=ThinPlate,
    on_knots=ThinPlate,
    roles=(common.RESPONSE, common.PREDICTORS, SUBJECT, common.WEIGHTS, common.TRUTH),
    options=(common.ORDER, common.SCALE, common.TRUNCATE, common.KNOTS, NOISE, SEASON),
    views=common.smooth_views,
    example="franke",
    with_covariates="partial",
    terms=_with_spline_terms,
)


PARTIAL = ModelEntry(
    name="partial",
    label="Partial spline",
    summary="A thin plate spline plus linear terms in covariates.",
    objective="(1/n) Σ wᵢ(yᵢ − f(xᵢ) − zᵢ′β)² + λ Jₘ(f)",
    constructor=PartialSpline,
    on_knots=PartialSpline,
    roles=(common.RESPONSE, common.PREDICTORS, common.COVARIATES, SUBJECT, common.WEIGHTS, common.TRUTH),
    options=THIN_PLATE.options,
    views=common.smooth_views,
    example="colorado",
    terms=THIN_PLATE.terms,
)


ANOVA = ModelEntry(
    name="anova",
    label="Additive spline",
    summary="A curve for each predictor, and optionally their interactions, each with its own smoothness.",
    objective=f"{SQUARES} + λ Σ J(part)/θ, where f is a sum of terms",
    constructor=Anova,
    previews_on_sample=True,
    roles=(RESPONSE, PREDICTORS, CHOSEN_COVARIATES, SUBJECT, WEIGHTS, TRUTH),
    options=(
        Field(
            "interactions",
            "With interactions",
            "Adds a term for every pair of predictors.",
            "flag",
            default=False,
        ),
        TUNING,
        NOISE,
    ),
    views=lambda model: {"fit": common.term_views(model, "terms"), **common.DIAGNOSTIC_VIEWS},
    example="ozone_terms",
    usual_predictors=3,
    most_predictors=8,
)

JUMP = ModelEntry(
    name="jump",
    label="Spline with a jump",
    summary="A partial spline with a step or a kink, at a place that you drag or V finds.",
    objective="(1/n) Σ wᵢ(yᵢ − f(xᵢ) − β·break(xᵢ))² + λ Jₘ(f)",
    constructor=Jump,
    previews_on_sample=True,
    roles=(RESPONSE, PREDICTORS, OPTIONAL_COVARIATES, SUBJECT, WEIGHTS, TRUTH),
    options=(
        choice_of(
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
            units_of="x",
        ),
        ORDER,
        NOISE,
    ),
    views=fixed_views("broken_curve", "slope", "residuals"),
    example="nile_jump",
    usual_predictors=1,
    most_predictors=1,
)

PERIODIC = ModelEntry(
    name="periodic",
    label="Periodic spline",
    summary="A curve that repeats.",
    objective=f"{SQUARES} + λ ∫ (f⁽ᵐ⁾)² over a period",
    constructor=Periodic,
    previews_on_sample=True,
    roles=(RESPONSE, PREDICTORS, CHOSEN_COVARIATES, SUBJECT, WEIGHTS, TRUTH),
    options=(PERIOD, ORDER, TRUNCATE, NOISE),
    views=fixed_views("periodic_curve", "periodic_slope", "residuals"),
    example="nottingham",
    usual_predictors=1,
    most_predictors=1,
)

SPHERE = ModelEntry(
    name="sphere",
    label="Spline on the sphere",
    summary="A surface over the globe, from longitude and latitude.",
    objective=f"{SQUARES} + λ ∫ (Δf)² over the unit sphere",
    constructor=Sphere,
    on_knots=SphereOnKnots,
    roles=(
        RESPONSE,
        replace(PREDICTORS, label="Longitude and latitude", argument="lon_lat"),
        CHOSEN_COVARIATES,
        SUBJECT,
        WEIGHTS,
        TRUTH,
    ),
    options=(TRUNCATE, NOISE),
    views=common.smooth_views,
    example="globe",
    most_predictors=2,
)

SERIES = ModelEntry(
    name="series",
    label="Series with AR(1) errors",
    summary="A curve through a series whose neighbouring errors are correlated.",
    objective="(1/n) (y − f)′C⁻¹(y − f) + λ Jₘ(f), where C is the errors' correlation",
    constructor=Series,
    roles=(RESPONSE, PREDICTORS, OPTIONAL_COVARIATES, TRUTH),
    options=(
        Field(
            "correlation",
            "Correlation (empty: by GML)",
            "That of errors one usual step apart, from 0 to 0.9999.",
            "number",
        ),
        ORDER,
        NOISE,
        SEASON,
    ),
    views=common.smooth_views,
    example="correlated",
    usual_predictors=1,
    most_predictors=1,
)
