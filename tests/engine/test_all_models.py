"""What holds for every model, linear or not. A new one joins by adding a row to ``TABLE``."""

from functools import cache, partial

import numpy as np
import pytest

import splineviz as sv
from engine.core.errors import Cancelled
from splineviz.catalog import MODELS
from tests.engine.checks import assert_close

_RANDOM = np.random.default_rng(0)
X, NOISE = _RANDOM.random((96, 2)), _RANDOM.standard_normal(96)
LINE, WIDE = (_RANDOM.permutation(96) + _RANDOM.uniform(0.3, 0.7, 96)) / 96, _RANDOM.random((96, 6))
SURFACE, CURVE = np.sin(5 * X[:, 0]) + np.cos(4 * X[:, 1]) + 0.2 * NOISE, np.sin(6 * LINE) + 0.2 * NOISE
VISITS = np.arange(96) // 6, np.arange(96.0) % 6, np.cumsum(NOISE.reshape(16, 6), axis=1).ravel()

# The constructor, its arguments with a value for each row, and edf as λ → ∞ (None if constraints lower it).
TABLE = {
    "ridge": (sv.Ridge, (WIDE, WIDE[:, 0] + 0.2 * NOISE), 1),
    "thin plate": (sv.ThinPlate, (X, SURFACE), 3),
    "knots": (partial(sv.ThinPlate, knots=30), (X, SURFACE), 3),
    "partial": (sv.PartialSpline, (X, SURFACE, WIDE[:, :2]), 5),
    "posterior": (sv.Posterior, (X, np.digitize(SURFACE + NOISE / 2, [-0.5, 0.5])), None),
    "constrained": (partial(sv.Constrained, upper=0.8), (LINE, CURVE), None),
    "multigrid": (partial(sv.Multigrid, cells=32), (X, SURFACE), 3),
    "seminorm": (partial(sv.Seminorm, penalty="difference"), (WIDE, WIDE[:, 0] + 0.2 * NOISE), 1),
    "deconvolution": (partial(sv.Deconvolution, width=0.03), (LINE, CURVE), 2),
    "jump": (sv.Jump, (LINE, CURVE + 2 * (LINE > 0.5)), 3),
    "periodic": (partial(sv.Periodic, period=1), (LINE, CURVE), 1),
    "sphere": (sv.Sphere, ((X - 0.5) * [360, 160], SURFACE), 1),
    "series": (partial(sv.Series, correlation=0.3), (LINE, CURVE), 2),
    "binomial": (partial(sv.Generalized, family="binomial"), (X, 1.0 * (SURFACE + NOISE > 0)), 3),
    "poisson": (partial(sv.Generalized, family="poisson"), (LINE, np.round(np.exp(1 + CURVE))), 2),
    "anova": (sv.Anova, (X, SURFACE), 3),
    "covariance": (sv.Covariance, VISITS, 3),
}
every_model = pytest.mark.parametrize("name", TABLE)


@cache
def built(name):
    constructor, arguments, _ = TABLE[name]
    return constructor(*arguments)


def test_the_table_the_api_and_the_catalog_list_the_same_models():
    listed = {getattr(constructor, "func", constructor) for constructor, *_ in TABLE.values()}
    assert listed == {entry.constructor for entry in MODELS.values()}
    assert {each.__name__ for each in listed} == set(sv.__all__) - {
        "InputError",
        "example",
        "explore",
        "read_table",
    }


@every_model
def test_the_limits_of_lambda(name):
    model, null_size = built(name), TABLE[name][2]
    grid = model.curve().log10_nlam
    rough, smooth, limit = (model.fit(log10_nlam=t) for t in (grid[0], grid[-1], grid[-1] + 6))
    assert rough.edf > smooth.edf + 3
    assert np.sum(model.weights * rough.residuals.T**2) < np.sum(model.weights * smooth.residuals.T**2)
    assert limit.edf == pytest.approx(null_size, abs=1e-4) if null_size else limit.edf < 3.001
    assert np.isfinite([model.curve().gcv, model.curve().gml, model.curve().edf]).all()


@every_model
def test_row_order_changes_nothing(name):
    constructor, arguments, _ = TABLE[name]
    order = np.random.default_rng(1).permutation(96)
    fit, shuffled = built(name).fit(), constructor(*(each[order] for each in arguments)).fit()
    if fit.model.rows_used is not None:
        order = np.searchsorted(fit.model.rows_used, order[shuffled.model.rows_used])
    assert_close(shuffled.fitted, fit.fitted[order], 1e-4)
    assert_close(shuffled.leverage, fit.leverage[order], 1e-4)


@every_model
def test_leverages_sum_to_edf_and_lambda_reads_back(name):
    for criterion in built(name).criteria:
        fit = built(name).fit(criterion, sigma=0.2)
        assert fit.leverage.sum() == pytest.approx(fit.edf, rel=1e-3)
        assert_close(fit.fitted + fit.residuals, fit.model.y, 1e-12)
        assert_close(fit.model.fit(lam=fit.lam).fitted, fit.fitted, 1e-8)
        assert all(note.message.endswith(".") for note in fit.notes)


@every_model
def test_bad_input_is_refused_and_work_can_be_cancelled(name):
    constructor, arguments, _ = TABLE[name]
    for position, values in enumerate(arguments):
        with_gap = values.astype(float)
        with_gap[5] = np.nan
        for spoilt in (with_gap, values[:-1]):
            with pytest.raises(sv.InputError, match=r"missing|but there are"):
                constructor(*arguments[:position], spoilt, *arguments[position + 1 :])
    with pytest.raises(sv.InputError):
        constructor(*(each[:1] for each in arguments))
    for way in ({"lam": -1}, {"edf": 1e6}, {"criterion": "best"}):
        with pytest.raises(sv.InputError):
            built(name).fit(**way)

    def cancel(stage, fraction):
        raise Cancelled

    with pytest.raises(Cancelled):
        constructor(*arguments, progress=cancel)
