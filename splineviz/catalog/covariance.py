"""The covariance of repeated measures."""

from dataclasses import replace

from engine.covariance.model import Covariance
from splineviz.catalog.common import BESIDE_A_MAP, PREDICTORS, RESPONSE, TUNING, choice_of, fixed_views
from splineviz.catalog.entry import ModelEntry, Role
from splineviz.catalog.noise import SUBJECT

COVARIANCE = ModelEntry(
    name="covariance",
    label="Longitudinal covariance",
    summary="The covariance of repeated measures, by smoothing each value's regression on the earlier ones.",
    objective="(1/n) Σ (yⱼ − Σₖ φ(lag, midpoint) yₖ)²/σ²(tⱼ) + λ J(φ)",
    constructor=Covariance,
    roles=(
        RESPONSE,
        replace(PREDICTORS, label="Time", argument="time"),
        # A link or a command that changes from this model to a curve has always meant a fit with no subject.
        replace(
            SUBJECT,
            help="The column that says whose value each row is.",
            required=True,
            rare=False,
            is_passed_on=False,
        ),
        Role(
            "group",
            "Group",
            "Each group has a mean curve of its own.",
            required=False,
            is_exclusive=False,
            text="labels",
        ),
    ),
    options=(
        choice_of(
            "variant",
            "Variant",
            "thin_plate, or anova: main effects of lag and midpoint, and their interaction.",
            {"Thin plate": "thin_plate", "ANOVA": "anova"},
        ),
        TUNING,
    ),
    views=fixed_views("phi", "variances", "correlations", **BESIDE_A_MAP),
    example="milk",
    usual_predictors=1,
    most_predictors=1,
)
