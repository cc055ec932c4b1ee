"""The spline for 0/1 data and counts."""

from dataclasses import replace

from engine.likelihood.model import Generalized
from splineviz.catalog import common
from splineviz.catalog.common import (
    ADDITIVE,
    OPTIONAL_COVARIATES,
    ORDER,
    PREDICTORS,
    RESPONSE,
    TRUTH,
    choice_of,
)
from splineviz.catalog.entry import ModelEntry, Role, Views

TRIALS = Role(
    "trials",
    "Trials",
    "The number of trials in each row. The response is then the count of successes.",
    required=False,
    rare=True,
    is_size=True,
)
EXPOSURE = Role(
    "exposure",
    "Exposure",
    "The time, area or population behind each count. It multiplies the mean, so the fit is a rate.",
    required=False,
    rare=True,
    is_size=True,
)
FAMILY = choice_of(
    "family",
    "Family",
    "binomial for two values or for successes, poisson for counts; negative_binomial, quasipoisson or "
    "quasibinomial if they vary more than those allow.",
    {
        "Automatic": None,
        "Binomial (0/1)": "binomial",
        "Poisson (counts)": "poisson",
        "Negative binomial": "negative_binomial",
        "Quasibinomial": "quasibinomial",
        "Quasipoisson": "quasipoisson",
    },
)


def _generalized_views(model: Generalized) -> Views:
    fit: tuple[str, ...]
    if len(model.divisors) == 1:
        fit = ("likelihood_curve", "slope", "residuals")
    elif model.is_additive:
        fit = common.term_views(model, "likelihood_terms")
    else:
        fit = common.SURFACE_VIEWS
    return {
        "fit": fit,
        "criterion": ("laplace",),
        "leverage": ("leverage",),
        "spectrum": ("likelihood_spectrum",),
    }


GENERALIZED = ModelEntry(
    name="generalized",
    label="0/1 or count spline",
    summary="A spline in the logit of a probability, or in the log of a count's mean.",
    objective="deviance/n + λ Jₘ(η), where η is the logit or log of the mean",
    constructor=Generalized,
    previews_on_sample=True,
    roles=(replace(RESPONSE, text="binary"), PREDICTORS, TRIALS, EXPOSURE, OPTIONAL_COVARIATES, TRUTH),
    options=(FAMILY, ADDITIVE, ORDER, common.SCALE),
    views=_generalized_views,
    example="discoveries",
)
