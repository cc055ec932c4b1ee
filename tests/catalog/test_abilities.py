"""What a catalog entry declares is so, and nothing else in the app finds it out by probing."""

import ast
import re
from pathlib import Path

import pytest

import splineviz as sv
from splineviz.catalog import MODELS
from tests.models import TABLE

APP = Path(sv.__file__).parent


@pytest.mark.parametrize("row", TABLE, ids=lambda row: row.name)
def test_the_declared_abilities_are_the_models_own(row):
    abilities = next(each.abilities for each in MODELS.values() if each.constructor is row.model_class)
    model = row.constructor(*row.arguments)
    fit = model.fit()
    assert abilities.has_ridge_form == hasattr(model, "null_test")
    assert abilities.has_spectrum == hasattr(model, "spectrum")
    assert abilities.predicts == (model.rows_used is None)
    assert bool(abilities.terms) == (hasattr(fit, "intercept") or hasattr(fit, "spline"))
    for name in ("classes", "overshoot", "cells"):
        assert bool(getattr(abilities, name)) == hasattr(fit, name)
    if smoother := abilities.smoother(model):
        assert smoother.with_response(2 * model.y).fit(lam=fit.lam).fitted == pytest.approx(2 * fit.fitted)


def test_nothing_outside_the_catalog_probes_a_model_or_a_fit():
    probes = [
        f"{path.name}: {ast.unparse(node)}"
        for path in APP.rglob("*.py")
        if "catalog" not in path.relative_to(APP).parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call | ast.Attribute)
        and re.match(
            r"(isinstance|issubclass|hasattr|getattr|type)\([^,]*\b(model|fit|constructor)\b|.*\.reuses_design$",
            ast.unparse(node),
        )
    ]
    assert probes == []
