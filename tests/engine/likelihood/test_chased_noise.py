import numpy as np
import pytest

import splineviz as sv
from tests.engine.checks import notes_of


@pytest.mark.parametrize(("mean", "seed"), [(2, 0), (2, 1), (8, 0), (8, 1), (8, 2)])
def test_very_clumped_counts_are_called_overdispersed_even_if_both_families_chase_them(mean, seed):
    random, x = np.random.default_rng(seed), np.linspace(0, 1, 150)
    counts = random.poisson(mean * np.exp(np.sin(6 * x)) * random.gamma(0.3, 1 / 0.3, 150))
    assert "overdispersion" in notes_of(sv.Generalized(x, counts, "poisson").fit())
    assert sv.Generalized(x, counts, "quasipoisson").fit().edf < 10
