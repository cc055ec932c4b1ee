"""Ridge, thin plate and partial splines."""

from dataclasses import replace

from engine.models.ridge import Ridge
from engine.models.thin_plate import PartialSpline, ThinPlate
from splineviz.catalog import common
from splineviz.catalog.entry import ModelEntry

RIDGE = ModelEntry(
    "ridge",
    "Ridge regression",
    "A linear fit whose slopes are shrunk towards zero.",
    "(1/n) Σ wᵢ(yᵢ − α − xᵢ′β)² + λ‖β‖²",
    Ridge,
    (common.RESPONSE, replace(common.PREDICTORS, text="indicators"), common.WEIGHTS, common.TRUTH),
    (replace(common.SCALE, default="sd"), common.TRUNCATE),
    lambda model: {"fit": ("paths", "observed"), **common.DIAGNOSTIC_VIEWS},
    example="longley",
    usual_predictors=None,
    measures_distance=False,
)

THIN_PLATE = ModelEntry(
    "tps",
    "Thin plate spline",
    "A smooth curve or surface, penalised for bending.",
    "(1/n) Σ wᵢ(yᵢ − f(xᵢ))² + λ Jₘ(f)",
    ThinPlate,
    (common.RESPONSE, common.PREDICTORS, common.WEIGHTS, common.TRUTH),
    (common.ORDER, replace(common.SCALE, rare=True), common.TRUNCATE, common.KNOTS),
    common.smooth_views,
    example="franke",
)

PARTIAL = ModelEntry(
    "partial",
    "Partial spline",
    "A thin plate spline plus linear terms in covariates.",
    "(1/n) Σ wᵢ(yᵢ − f(xᵢ) − zᵢ′β)² + λ Jₘ(f)",
    PartialSpline,
    (common.RESPONSE, common.PREDICTORS, common.COVARIATES, common.WEIGHTS, common.TRUTH),
    THIN_PLATE.options,
    common.smooth_views,
    example="colorado",
)
