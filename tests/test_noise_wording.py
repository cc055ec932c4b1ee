"""A warning speaks of what the plot on show has."""

import numpy as np
import pytest

import splineviz as sv


@pytest.mark.parametrize(
    ("x", "harm"), [(["a"], "the band is too narrow"), (["a", "b"], "standard errors are too low")]
)
def test_changing_noise_names_a_band_only_for_a_curve(x, harm):
    random = np.random.default_rng(0)
    a, b = random.uniform(size=(2, 300))
    table = {"a": a, "b": b, "y": np.sin(6 * a) + (0.1 + 0.3 * a) * random.normal(size=300)}
    (note,) = [note for note in sv.analyse(table, x=x, y="y").notes if note.code == "changing_noise"]
    assert harm in note.message
