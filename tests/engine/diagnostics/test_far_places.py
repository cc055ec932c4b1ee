"""Which places are far from the data."""

import numpy as np
import pytest

from engine.diagnostics.data_extent import DataReach
from engine.diagnostics.site_space import CycleSpace, GlobeSpace, SiteSpace


def far(space, *places):
    return DataReach(space).is_beyond(np.array(places, dtype=float)).tolist()


@pytest.mark.parametrize("dimension", [1, 2, 3])
@pytest.mark.parametrize("count", [15, 60, 400, 30_000])
def test_no_place_among_random_sites_is_far(dimension, count):
    random = np.random.default_rng(count)
    for _ in range(3):
        sites = random.uniform(size=(count, dimension))
        places = random.uniform(sites.min(axis=0), sites.max(axis=0), (3000, dimension))
        assert not DataReach(SiteSpace(sites)).is_beyond(places).any()


def test_the_middle_of_a_curves_gap_is_far():
    x = np.r_[np.linspace(0, 3, 30), np.linspace(7, 10, 30)][:, None]
    assert far(SiteSpace(x), [1.55], [3.2], [5], [6.9]) == [False, False, True, False]


def test_a_gap_is_filled_by_another_cycle():
    x = np.r_[np.linspace(0, 0.5, 40), np.linspace(5, 5.5, 40)][:, None]
    assert far(CycleSpace(x, period=1), [2.25], [2.75], [2.99]) == [False, True, False]


def test_places_between_the_lines_of_a_grid_are_not_far():
    sites = np.stack(np.meshgrid(np.linspace(0, 1, 4), np.linspace(0, 1, 100)), axis=-1).reshape(-1, 2)
    assert far(SiteSpace(sites), [0.5, 0.5], [1.6, 0.5]) == [False, True]


def test_a_hollow_in_three_predictors_is_far_whatever_their_units():
    sites = np.random.default_rng(0).uniform(size=(1500, 3))
    sites = sites[np.linalg.norm(sites - 0.5, axis=1) > 0.35] * [1, 1, 1000]
    assert far(SiteSpace(sites), [0.5, 0.5, 500], [0.5, 0.5, 950]) == [True, False]


def test_distance_on_the_globe_runs_across_the_date_line_and_the_pole():
    random = np.random.default_rng(0)
    pacific = random.uniform([160, -10], [179.9, 10], (200, 2))
    assert far(GlobeSpace(pacific), [-179.9, 0], [-160, 0], [0, 0]) == [False, True, True]
    arctic = random.uniform([0, 80], [90, 89.9], (200, 2))
    assert far(GlobeSpace(arctic), [-135, 89.9], [-135, 82]) == [False, True]
