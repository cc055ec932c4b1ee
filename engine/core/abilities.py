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
    OUTLIERS = "search for outliers"
    NULL_TEST = "test of the null model"
    L_CURVE = "L-curve"
    COST_FACTOR = "cost factor for GCV"
    RIDGE_FORM = "ridge form"
    SPECTRUM = "spectrum to truncate"
    LAB = "simulation lab"
    SPLINE_COEFFICIENTS = "kernel coefficients"
    PLACES = "map or curve of places"
    GLOBE = "surface on the globe"
    RESPONSE_SCALE = "other scale for the response"
    PREDICTOR_SCALE = "log scale for a predictor"
    CLASSES = "classes"
    LINK = "link function"
    CONSTRAINTS = "constraints"
    GRID = "grid of cells"


# The abilities that a model lacks, each with its reason. A reason follows a colon, and ends in a full stop.
Lacks = Mapping[Ability, str]

_NO_RIDGE_FORM = "it is not solved by one decomposition of a linear problem."
USUAL_LACKS: Lacks = {
    Ability.POSTERIOR_DRAWS: "use its standard errors, if it has them.",
    Ability.LEAVE_ONE_OUT: "it is not linear in the response, so each row would need a fit of its own.",
    Ability.OUTLIERS: "look at the studentised residuals instead.",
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
}


def revised(lacks: Lacks, *, gains: Collection[Ability] = (), loses: Lacks | None = None) -> Lacks:
    """What a subclass lacks, given what its base lacks, what it gains, and what it loses."""
    kept = {ability: reason for ability, reason in lacks.items() if ability not in gains}
    return {**kept, **(loses or {})}
