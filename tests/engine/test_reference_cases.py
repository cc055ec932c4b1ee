"""Real data against fields, mgcv, scikit-learn and statsmodels, each case within its own tolerances."""

import json
from pathlib import Path

import pandas as pd
import pytest

from engine.linear.ridge import Ridge
from engine.linear.seminorm import Seminorm
from engine.splines.thin_plate import PartialSpline, ThinPlate
from tests.engine.checks import assert_close

ROOT = Path(__file__).parents[2]
CASES = [
    case
    for name in ("cases", "seminorm")
    for case in json.loads((ROOT / f"tests/reference/{name}.json").read_text(encoding="utf-8"))
]


@pytest.fixture(scope="module", params=CASES, ids=lambda case: case["name"])
def case(request):
    return request.param


@pytest.fixture(scope="module")
def model(case):
    if case["model"] == "seminorm":
        return Seminorm(case["design"], case["response"], case["penalty"])
    table = pd.read_csv(ROOT / "assets/data" / case["data"])
    x, y = table[case["x"]], table[case["y"]]
    options = {"scale": case["scale"], "weights": table[case["weights"]] if case["weights"] else None}
    if case["model"] == "ridge":
        return Ridge(x, y, **options)
    if case["model"] == "tps":
        return ThinPlate(x, y, order=case["order"], **options)
    return PartialSpline(x, y, table[case["covariates"]], order=case["order"], **options)


def test_fits_at_fixed_lambda(case, model):
    tolerance, width = case["tolerance"], len(case["x"] if "x" in case else case["penalty"])
    assert model.n == case["n"]
    for expected in case["fixed"]:
        fit = model.fit(lam=expected["lam"])
        x = [point[:width] for point in expected["at"]]
        covariates = [point[width:] for point in expected["at"]] if case.get("covariates") else None
        assert_close(fit.edf, expected["edf"], tolerance["fixed"])
        assert_close(fit.gcv, expected["gcv"], tolerance["fixed"])
        assert_close(fit.fitted[expected["rows"]], expected["fitted"], tolerance["fixed"])
        assert_close(fit.leverage[expected["rows"]], expected["leverage"], tolerance["fixed"])
        assert_close(fit.predict(x, covariates), expected["predicted"], tolerance["fixed"])
        assert_close(fit.standard_error(x, covariates), expected["se"], tolerance["se"])


@pytest.mark.parametrize("criterion", ["gcv", "gml"])
def test_the_optimum(case, model, criterion):
    fit, expected = model.fit(criterion), case["optimum"][criterion]
    assert fit.limit == expected["boundary"]
    for member, tolerance in case["tolerance"][criterion].items():
        if tolerance is not None:
            kind = "abs" if member in ("log10_nlam", "edf") else "rel"
            assert getattr(fit, member) == pytest.approx(expected[member], **{kind: tolerance}), member


@pytest.mark.parametrize("criterion", ["gcv", "gml"])
def test_the_other_minima(case, model, criterion):
    others = [minimum.limit or minimum.log10_nlam for minimum in model.curve().minima[criterion][1:]]
    assert others == pytest.approx(case["optimum"][criterion]["other_minima"], abs=0.01)
