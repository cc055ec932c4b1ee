import numpy as np
import pytest
from scipy.signal import find_peaks

import splineviz as sv
from engine.diagnostics.judged_turns import judged_turns

X, GRID = np.linspace(0, 10, 200), np.linspace(0, 10, 1001)
TWO_PEAKS = 3 * np.exp(-4 * (X - 3) ** 2) + 2 * np.exp(-4 * (X - 7) ** 2)
MODEL = sv.ThinPlate(X, TWO_PEAKS)


def noisy(truth, seed, **way):
    return MODEL.with_response(truth + 0.1 * np.random.default_rng(seed).normal(size=len(X))).fit(**way)


def turns_of(fit, view=(0, 10)):
    probe = fit.model.derivative_probe(GRID)
    return judged_turns(fit, GRID, probe.mean(fit), 1.96 * probe.standard_error(fit), view)


def test_real_peaks_are_told_from_the_ripples_of_a_flat_baseline_and_lie_in_their_spans():
    for seed in range(20):
        turns = turns_of(noisy(TWO_PEAKS, seed))
        peaks = [turn for turn in turns if turn.span and turn.point.is_peak]
        assert [turn.point.place for turn in peaks] == pytest.approx([3, 7], abs=0.05)
        assert all(turn.span[0] < true < turn.span[1] for turn, true in zip(peaks, (3, 7), strict=True))
        (floor,) = [turn for turn in turns if turn.span and 3 < turn.point.place < 7 and turn not in peaks]
        assert floor.span[0] < 5 < floor.span[1] and not any(turn.is_vague for turn in peaks)
        assert sum(not turn.span for turn in turns) >= 4


@pytest.mark.parametrize("way", [{}, {"edf": 30}])
def test_noise_alone_seldom_gives_a_turn_that_is_called_real(way):
    alarms = [any(turn.span for turn in turns_of(noisy(0 * X, seed, **way))) for seed in range(100)]
    assert sum(alarms) <= 5


def test_prominences_are_those_of_scipy_and_a_span_ends_where_the_band_leaves_zero():
    fit = noisy(TWO_PEAKS, 0)
    turns, curve = turns_of(fit), fit.predict(np.linspace(0, 10, 20_001))
    for sign in (1, -1):
        expected = np.sort(find_peaks(sign * curve, prominence=0)[1]["prominences"])[::-1]
        found = [turn.prominence for turn in turns if turn.point.is_peak == (sign > 0)]
        assert found == pytest.approx(expected, abs=1e-5)
    ends = np.array(turns[0].span)
    assert fit.derivative(ends) / fit.derivative_error(ends) == pytest.approx([1.96, -1.96], abs=0.01)


def test_a_narrow_view_gives_each_turn_the_verdict_that_the_whole_gives():
    fit = noisy(TWO_PEAKS, 1)
    for turn in turns_of(fit):
        (near,) = turns_of(fit, (turn.point.place - 0.015, turn.point.place + 0.015))
        assert near.point.place == pytest.approx(turn.point.place) and near.span == turn.span


def test_a_kink_lends_no_standing_to_the_ripples_beside_it():
    y = (
        np.where(X < 4, X - 4, 0)
        - np.where(X > 6, X - 6, 0)
        + 0.05 * np.random.default_rng(0).normal(size=len(X))
    )
    model = sv.Jump(X, y, kind="kink", at=5.003)
    turns = turns_of(model.fit(edf=30))
    assert turns and not any(turn.span for turn in turns)
