"""Every model is asked for every ability and every documented member, and gives a result or the reason."""

import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import splineviz as sv
from engine.core.abilities import FIT_MEMBERS, MODEL_MEMBERS, Ability
from engine.core.choice import CRITERION_NAMES
from engine.diagnostics.simulation import Noise, simulate
from splineviz.catalog import MODELS
from tests.models import CURVE, LINE, TABLE, Row

_LONG = np.linspace(0, 1, 6500)
_LONG_CURVE = np.sin(6 * _LONG) + 0.2 * np.random.default_rng(0).standard_normal(6500)
ROWS = {
    row.name: row
    for row in [
        *TABLE,
        Row("long curve", sv.ThinPlate, (_LONG, _LONG_CURVE), 2),
        Row("placed jump", lambda x, y: sv.Jump(x, y, at=0.5), (LINE, CURVE), 3),
    ]
}
every_model = pytest.mark.parametrize("name", ROWS)

# Each ability, with a call that needs it. It takes a fit, some points, and any covariates for them.
USES = {
    Ability.STANDARD_ERRORS: lambda fit, x, held: fit.standard_error(x, held),
    Ability.NEW_OBSERVATION_INTERVAL: lambda fit, x, held: fit.interval_half_width(np.ones(1), 0.9, True),
    Ability.POSTERIOR_DRAWS: lambda fit, x, held: fit.posterior_draws(x, held),
    Ability.SLOPES: lambda fit, x, held: fit.derivative(x),
    Ability.SLOPE_ERRORS: lambda fit, x, held: fit.derivative_error(x),
    Ability.LEAVE_ONE_OUT: lambda fit, x, held: fit.cv_residuals,
    Ability.STUDENTIZED_RESIDUALS: lambda fit, x, held: fit.influence,
    Ability.OUTLIERS: lambda fit, x, held: fit.outliers,
    Ability.ROUGHNESS: lambda fit, x, held: fit.roughness,
    Ability.NEW_RESPONSE: lambda fit, x, held: fit.model.with_response(2 * fit.model.y),
    Ability.MATCHED_RSS: lambda fit, x, held: fit.model.fit(rss=1.01 * fit.rss),
    Ability.NULL_TEST: lambda fit, x, held: fit.model.null_test(draws=19),
    Ability.L_CURVE: lambda fit, x, held: fit.model.fit("lcurve"),
    Ability.RIDGE_FORM: lambda fit, x, held: fit.model.ridge_form(),
    Ability.SPLINE_COEFFICIENTS: lambda fit, x, held: fit.spline,
    Ability.CLASSES: lambda fit, x, held: fit.with_priors("equal"),
    Ability.LINK: lambda fit, x, held: fit.deviance,
    Ability.CONSTRAINTS: lambda fit, x, held: fit.active_points,
    Ability.GRID: lambda fit, x, held: fit.model.with_cells(16),
    Ability.INTERCEPT: lambda fit, x, held: fit.intercept,
    Ability.TERMS: lambda fit, x, held: fit.term("x1", x),
    Ability.BREAK: lambda fit, x, held: fit.model.at,
    Ability.CORRELATION: lambda fit, x, held: fit.model.correlation,
    Ability.SIGNAL: lambda fit, x, held: fit.signal(x),
    Ability.COVARIANCE: lambda fit, x, held: fit.covariance(),
}


@cache
def fitted(name):
    return ROWS[name].constructor(*ROWS[name].arguments).fit()


def points_of(fit):
    if fit.model.can(Ability.COVARIANCE):
        return np.array([[1.0, 2.5]]), None
    return fit.model.data.x.values[:3], fit.model.mean_covariates


def documented_fit_members():
    """Returns the names in the first column of the manual's tables of members, from "Fits" on."""
    page = (Path(sv.__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
    tables = re.findall(r"\| Member[^\n]*\n((?:\|.*\n)+)", page[page.index("## Fits") :])
    cells = [line.split("|")[1] for table in tables for line in table.splitlines()]
    return {name for cell in cells for name in re.findall(r"`(\w+)", cell)}


@every_model
@pytest.mark.parametrize("ability", Ability, ids=lambda ability: ability.name)
def test_an_ability_gives_a_result_or_the_reason(name, ability):
    fit = fitted(name)
    reason = fit.why_not(ability)
    if ability in type(fit.model).lacks:
        assert reason == type(fit.model).lacks[ability]
    use = USES.get(ability, lambda fit, x, held: fit.require(ability) or True)
    if reason is None:
        assert use(fit, *points_of(fit)) is not None
        return
    assert reason.endswith(".") and not reason[0].isupper()
    with pytest.raises(sv.InputError, match=f"^This model has no .*: {re.escape(reason)}"):
        use(fit, *points_of(fit))


@every_model
def test_a_documented_member_gives_a_result_or_the_reason(name):
    fit, members = fitted(name), documented_fit_members()
    assert set(FIT_MEMBERS) < members
    asked = [(fit, member) for member in members]
    asked += [(fit.model, member) for member in [*MODEL_MEMBERS, "fit", "curve", "rows_used"]]
    for owner, member in asked:
        try:
            getattr(owner, member)
        except sv.InputError as error:
            assert any(str(error).endswith(f": {fit.why_not(ability)}") for ability in Ability), member


def test_a_curve_says_whose_member_it_lacks():
    with pytest.raises(sv.InputError, match="only the multigrid"):
        _ = fitted("ridge").model.curve().approximate


@every_model
def test_a_criterion_chooses_or_is_refused_with_those_that_do(name):
    model = fitted(name).model
    for criterion in set(CRITERION_NAMES) - set(model.criteria):
        with pytest.raises(sv.InputError, match=f"has no criterion '{criterion}': .*Choose one of: gcv|gml"):
            model.fit(criterion, sigma=1)


@every_model
def test_the_lab_runs_where_it_is_offered(name):
    model = fitted(name).model
    assert model.can(Ability.LAB) == (model.can(Ability.RIDGE_FORM) and model.can(Ability.NEW_RESPONSE))
    if model.can(Ability.LAB):
        assert simulate(model.ridge_form(), fitted(name).fitted, Noise(0.2), 2).outcomes


def test_hasattr_still_tells_the_models_apart():
    having = {name for name in ROWS if hasattr(fitted(name).model, "null_test")}
    assert having == {name for name, row in ROWS.items() if row.null_test}
    assert [name for name in ROWS if hasattr(fitted(name), "classes")] == ["posterior"]
    with pytest.raises(AttributeError, match="no attribute 'edff'"):
        _ = fitted("ridge").edff


def test_the_catalog_offers_covariates_to_the_models_that_take_them():
    for entry in MODELS.values():
        assert entry.can(Ability.COVARIATES) == any(role.name == "covariates" for role in entry.roles)
