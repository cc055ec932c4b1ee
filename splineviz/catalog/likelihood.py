"""The spline for 0/1 data and counts."""

from dataclasses import replace

from engine.likelihood.model import Generalized
from splineviz.catalog import common
from splineviz.catalog.abilities import Abilities
from splineviz.catalog.common import ORDER, PREDICTORS, RESPONSE, TRUTH, choice_of
from splineviz.catalog.entry import ModelEntry, Views


def _generalized_views(model: Generalized) -> Views:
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


GENERALIZED = ModelEntry(
    "generalized",
    "0/1 or count spline",
    "A spline in the logit of a probability, or in the log of a count's mean.",
    "deviance/n + λ Jₘ(η), where η is the logit or log of the mean",
    Generalized,
    (replace(RESPONSE, text="binary"), PREDICTORS, TRUTH),
    (
        choice_of(
            "family",
            "Family",
            "binomial for two values, poisson for counts.",
            {"Automatic": None, "Binomial (0/1)": "binomial", "Poisson (counts)": "poisson"},
        ),
        ORDER,
        common.SCALE,
    ),
    _generalized_views,
    example="discoveries",
    abilities=Abilities(has_typical_error=False),
)
