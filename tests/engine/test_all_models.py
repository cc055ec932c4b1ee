"""What holds for every model, linear or not. A new one joins by adding a row in ``tests/models.py``."""

import pickle
from functools import cache

import numpy as np
import pytest

import splineviz as sv
from engine.core.errors import Cancelled
from splineviz.catalog import MODELS
from tests.engine.checks import assert_close
from tests.models import TABLE

BY_NAME = {row.name: row for row in TABLE}
every_model = pytest.mark.parametrize("name", [row.name for row in TABLE])


@cache
def built(name):
    return BY_NAME[name].constructor(*BY_NAME[name].arguments)


def test_the_table_the_api_and_the_catalog_list_the_same_models():
    assert len(BY_NAME) == len(TABLE)
    listed = {row.model_class for row in TABLE}
    assert listed == {entry.constructor for entry in MODELS.values()}
    assert {each.__name__ for each in listed} == set(sv.__all__) - {
        "InputError",
        "analyse",
        "example",
        "explore",
        "plot",
        "read_table",
    }


@every_model
def test_the_limits_of_lambda(name):
    model, null_size = built(name), BY_NAME[name].null_size
    grid = model.curve().log10_nlam
    rough, smooth, limit = (model.fit(log10_nlam=t) for t in (grid[0], grid[-1], grid[-1] + 6))
    assert rough.edf > smooth.edf + 3
    assert np.sum(model.weights * rough.residuals.T**2) < np.sum(model.weights * smooth.residuals.T**2)
    assert limit.edf == pytest.approx(null_size, abs=1e-4) if null_size else limit.edf < 3.001
    assert np.isfinite([model.curve().gcv, model.curve().gml, model.curve().edf]).all()


@every_model
def test_row_order_changes_nothing(name):
    constructor, arguments = BY_NAME[name].constructor, BY_NAME[name].arguments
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
def test_a_fit_and_its_model_survive_pickling(name):
    fit = built(name).fit()
    unused = pickle.loads(pickle.dumps(fit))
    results = fit.fitted, fit.leverage, fit.notes
    for copy in (unused, pickle.loads(pickle.dumps(fit))):
        assert_close(copy.fitted, results[0], 1e-12)
        assert_close(copy.leverage, results[1], 1e-12)
        assert copy.notes == results[2]
        assert copy.model.fit(lam=3 * fit.lam).edf == pytest.approx(fit.model.fit(lam=3 * fit.lam).edf)


@every_model
def test_bad_input_is_refused_and_work_can_be_cancelled(name):
    constructor, arguments = BY_NAME[name].constructor, BY_NAME[name].arguments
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
