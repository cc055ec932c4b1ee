"""What a model may be able to do. ``Model.why_not`` answers for each ability, with None or the reason."""

from collections.abc import Collection, Mapping
from enum import Enum


class Ability(Enum):
    """Each value finishes the sentence "This model has no …"."""

    PREDICTIONS = "predictions of the response at new points"
    STANDARD_ERRORS = "standard errors"
    NEW_OBSERVATION_INTERVAL = "interval for a new observation"
    POSTERIOR_DRAWS = "draws from the posterior"
    SLOPES = "slopes"
    SLOPE_ERRORS = "standard errors of slopes"
    LEAVE_ONE_OUT = "leave-one-out errors"
    TYPICAL_ERROR = "typical error in the response's units"
    STUDENTIZED_RESIDUALS = "studentised residuals"
    OUTLIERS = "search for outliers"
    DUPLICATE_ROWS = "search for duplicate rows"
    ROUGHNESS = "figure for the roughness"
    NEW_RESPONSE = "quick way to take a new response"
    COVARIATES = "covariates"
    MATCHED_RSS = "choice of λ by the residual sum of squares"
    NULL_TEST = "test of the null model"
    L_CURVE = "L-curve"
    COST_FACTOR = "cost factor for GCV"
    RIDGE_FORM = "ridge form"
    SPECTRUM = "spectrum to truncate"
    LAB = "simulation lab"
    SPLINE_COEFFICIENTS = "kernel coefficients"
    PLACES = "map or curve of places"
    FLAT_DISTANCE = "straight-line distance between sites"
    GLOBE = "surface on the globe"
    RESPONSE_SCALE = "other scale for the response"
    PREDICTOR_SCALE = "log scale for a predictor"
    CLASSES = "classes"
    LINK = "link function"
    CONSTRAINTS = "constraints"
    GRID = "grid of cells"
    INTERCEPT = "separate intercept"
    TERMS = "additive terms"
    TERM_EDF = "edf for each term"
    BREAK = "jump or kink"
    CORRELATION = "correlation between errors"
    OUTLIER_WEIGHTS = "down-weighting of outliers"
    CHANGING_NOISE = "option for noise of changing spread"
    CORRELATED_NOISE = "option for correlated noise"
    SUBJECTS = "offsets for subjects"
    SUBJECT_SD = "subjects' sd"
    SEASON = "season"
    SIGNAL = "signal behind a blur"
    COVARIANCE = "covariance of repeated measures"


# The abilities that a model lacks, each with its reason. A reason follows a colon, and ends in a full stop.
Lacks = Mapping[Ability, str]

_NO_RIDGE_FORM = "it is not solved by one decomposition of a linear problem."
_PLAIN_NOISE_ONLY = (
    "its noise is taken to be independent and of the size that it assumes. Use a thin plate spline."
)
# A model that can be solved again with any weights can have both of these.
NOISE_BY_WEIGHTS = (Ability.OUTLIER_WEIGHTS, Ability.CHANGING_NOISE)
USUAL_LACKS: Lacks = {
    Ability.POSTERIOR_DRAWS: "use its standard errors, if it has them.",
    Ability.LEAVE_ONE_OUT: "it is not linear in the response, so each row would need a fit of its own.",
    Ability.OUTLIERS: "look at the studentised residuals instead.",
    Ability.DUPLICATE_ROWS: "its rows can be equal by chance.",
    Ability.ROUGHNESS: _NO_RIDGE_FORM,
    Ability.NEW_RESPONSE: "its solution depends on the response throughout. Build a new model instead.",
    Ability.COVARIATES: "all its columns are predictors. Leave the covariates out.",
    Ability.MATCHED_RSS: "that needs independent errors and a linear fit. Give λ or edf instead.",
    Ability.NULL_TEST: _NO_RIDGE_FORM,
    Ability.L_CURVE: _NO_RIDGE_FORM,
    Ability.COST_FACTOR: _NO_RIDGE_FORM,
    Ability.RIDGE_FORM: _NO_RIDGE_FORM,
    Ability.LAB: _NO_RIDGE_FORM,
    Ability.SPLINE_COEFFICIENTS: "only a thin plate or partial spline has them.",
    Ability.GLOBE: "only the spline on the sphere measures distance round it.",
    Ability.CLASSES: "its response is an amount, and not a class.",
    Ability.LINK: "it smooths the mean itself.",
    Ability.CONSTRAINTS: "its fit is free to take any value and any shape.",
    Ability.GRID: "only the multigrid spline has one.",
    Ability.INTERCEPT: "only ridge regression reports one. Use predict for the fit's level.",
    Ability.TERMS: "only Anova, and Generalized with additive=True, are sums of terms.",
    Ability.TERM_EDF: "only Generalized with additive=True reports it.",
    Ability.BREAK: "only Jump has one.",
    Ability.CORRELATION: "only Series, and a curve with correlated noise, have one.",
    **dict.fromkeys([*NOISE_BY_WEIGHTS, Ability.SUBJECTS], _PLAIN_NOISE_ONLY),
    Ability.CORRELATED_NOISE: "only a thin plate or partial spline in one predictor can have it.",
    Ability.SEASON: "only a thin plate or partial spline in one predictor, or a series, can have one.",
    Ability.SUBJECT_SD: "it was given no subject.",
    Ability.SIGNAL: "only Deconvolution recovers one.",
    Ability.COVARIANCE: "only Covariance estimates one.",
}

# The public members that only some models, or only their fits, have; and the ability that each stands for.
MODEL_MEMBERS = {
    "with_response": Ability.NEW_RESPONSE,
    "null_test": Ability.NULL_TEST,
    "with_cells": Ability.GRID,
    "grids": Ability.GRID,
    "at": Ability.BREAK,
    "correlation": Ability.CORRELATION,
}
FIT_MEMBERS = {
    "roughness": Ability.ROUGHNESS,
    "subject_sd": Ability.SUBJECT_SD,
    "intercept": Ability.INTERCEPT,
    "spline": Ability.SPLINE_COEFFICIENTS,
    "active_points": Ability.CONSTRAINTS,
    "constraint_points": Ability.CONSTRAINTS,
    "overshoot": Ability.CONSTRAINTS,
    "unconstrained": Ability.CONSTRAINTS,
    "classes": Ability.CLASSES,
    "priors": Ability.CLASSES,
    "with_priors": Ability.CLASSES,
    "cells": Ability.GRID,
    "leverage_cells": Ability.GRID,
    "edf_error": Ability.GRID,
    "signal": Ability.SIGNAL,
    "signal_error": Ability.SIGNAL,
    "deviance": Ability.LINK,
    "dispersion": Ability.LINK,
    "count_shape": Ability.LINK,
    "term_edf": Ability.TERM_EDF,
    "term_names": Ability.TERMS,
    "term": Ability.TERMS,
    "term_error": Ability.TERMS,
    "term_log10_nlam": Ability.TERMS,
    "times": Ability.COVARIANCE,
    "innovation_variances": Ability.COVARIANCE,
    "covariance": Ability.COVARIANCE,
}
# The criteria that rest on an ability.
CRITERION_NEEDS = {
    "ocv": Ability.LEAVE_ONE_OUT,
    "lcurve": Ability.L_CURVE,
    "discrepancy": Ability.MATCHED_RSS,
}

LONE_ROW = "one row alone determines a part of it, so the others cannot predict that row."
LONE_SUBJECT = "one subject alone determines a part of it, so the others cannot predict that subject."
NO_OCV = (
    "Leave-one-out is undefined here: one row alone determines an unpenalised term, so the others cannot predict "
    "it. Choose GCV or GML."
)


def refusal(what: str, reason: str) -> str:
    """Returns the one wording in which any model says that it cannot do something."""
    return f"This model has no {what}: {reason}"


def no_slopes(reason: str) -> Lacks:
    """Returns what a model with no derivatives lacks."""
    return {Ability.SLOPES: reason, Ability.SLOPE_ERRORS: reason}


def no_new_response(reason: str) -> Lacks:
    """Returns what a model lacks if its decomposition cannot serve another response."""
    return dict.fromkeys(
        [Ability.NEW_RESPONSE, Ability.LAB], f"{reason} Build a new model for each response."
    )


def revised(lacks: Lacks, *, gains: Collection[Ability] = (), loses: Lacks | None = None) -> Lacks:
    """Returns what a subclass lacks, given what its base lacks, what it gains, and what it loses."""
    kept = {ability: reason for ability, reason in lacks.items() if ability not in gains}
    return {**kept, **(loses or {})}
