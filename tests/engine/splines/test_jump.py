"""Jumps and kinks, and the search for their place."""

import numpy as np
import pytest

import splineviz as sv
from engine.core.choice import Rule
from tests import examples
from tests.engine.checks import check, notes_of
from tests.engine.recipes import CENTRES, noise


def test_a_jump_and_its_place():
    y = np.sin(2 * np.pi * CENTRES) + (CENTRES > 0.6) + 0.2 * noise(100)
    fit = sv.Jump(CENTRES, y, at=0.6).fit()
    check(
        fit,
        log10_nlam=(-3.09573, 1e-4),
        edf=(8.389, 1e-3),
        coefficients=([0.87914], 1e-5),
        coefficient_errors=([0.13181], 1e-5),
    )
    assert np.diff(fit.predict([0.6, 0.6 + 1e-9])) == pytest.approx(fit.coefficients)
    found = sv.Jump(CENTRES, y)
    assert found.at == pytest.approx(0.6)
    assert "too small to test" in notes_of(found.fit())["place_searched"]
    nile = examples.table("nile")
    assert sv.Jump(nile["year"], nile["flow"]).at == 1898.5
    with pytest.raises(sv.InputError, match="data on both sides"):
        sv.Jump(CENTRES, y, at=2)


def test_the_search_for_a_kink_is_that_of_refitting_everywhere():
    x = CENTRES[::4]
    y = 4 * np.abs(x - 0.4) + 0.05 * noise(25)
    places = ((x[:-1] + x[1:]) / 2)[1:-1]
    scores = [
        sv.PartialSpline(x, y, np.maximum(x - at, 0)).minima(Rule("gcv", cost=1.4))[0].value for at in places
    ]
    assert sv.Jump(x, y, kind="kink").at == places[np.argmin(scores)]
