"""What the lessons say is so, for the draws that a student can get. Each test takes its lesson's steps in order."""

import os
from itertools import pairwise

import numpy as np
import pytest

from engine.core.choice import Rule
from engine.diagnostics.hat_row import Impulse
from engine.diagnostics.judged_turns import judged_turns
from engine.multigrid.ladder import SMALL_CHANGE
from splineviz.charts.diagnostics.spectrum import verdict
from splineviz.teaching.lessons import all_lessons
from tests.teaching.draws import Draws

pytestmark = pytest.mark.slow

# “New noise” counts up from seed 0. Set LESSON_DRAWS to try more of them after changing a lesson.
DRAWS = int(os.environ.get("LESSON_DRAWS", "12"))
TESTED_ELSEWHERE = {"bayes", "l-curve"}
GCV, GML = Rule("gcv"), Rule("gml")


def steps(name, draws=DRAWS):
    return [Draws(step, range(draws)) for step in all_lessons()[name].steps]


def always(*claims):
    for number, holds in enumerate(claims, 1):
        assert np.all(holds), f"claim {number}: {holds}"


def warns_of(code):
    return lambda fit: any(note.code == code and note.warning for note in fit.notes)


def distance_from_truth(fit):
    return rms(fit.fitted - fit.model.truth)


def usually(*claims, share=0.75):
    for number, holds in enumerate(claims, 1):
        assert np.mean(holds) >= share, f"claim {number}: {holds}"


def rms(values, axis=None):
    return np.sqrt(np.mean(np.square(values), axis=axis))


def errors(fit):
    return fit.fitted - fit.model.truth


def miss_at_the_trough(fit):
    return errors(fit)[fit.model.truth.argmin()]


def least(fit, curve):
    return fit.model.curve().minima[curve][0]


def band_width(fit):
    return fit.standard_error(fit.model.x.values)


def kept_shares(fit):
    """The filter, from the strongest direction to the weakest."""
    strengths = np.sort(fit.model.spectrum.eigenvalues)[::-1]
    return strengths / (strengths + 10**fit.log10_nlam)


def test_every_lesson_has_its_claims_tested():
    assert all(
        f"test_{name.replace('-', '_')}" in globals() for name in set(all_lessons()) - TESTED_ELSEWHERE
    )


def test_rough_smooth():
    rough, stiff, _, answer, chosen, _ = steps("rough-smooth")
    edf = stiff.dragged(lambda fit: fit.edf)
    always(rough["loss"] > 1.5, stiff["loss"] > 2, stiff.each(miss_at_the_trough) > 0.15)
    always(
        edf[:, 0] > 98, edf[:, -1] < 2.1, stiff["edf"] < answer["risk_edf"], answer["risk_edf"] < rough["edf"]
    )
    always(chosen["loss"] < np.minimum(rough["loss"], stiff["loss"]))
    model = chosen.fits[0].model
    exact = model.with_response(model.truth)
    bias = [rms(exact.fit(log10_nlam=place).residuals) for place in (-5, -2, 1)]
    spread = [rms(chosen.each(lambda fit: fit.fitted, log10_nlam=place).std(axis=0)) for place in (-5, -2, 1)]
    always(np.diff(bias) > 0, np.diff(spread) < 0)


def test_v_and_r():
    dips, judged, rival, second, third = steps("v-and-r")
    apart = dips.each(lambda fit: abs(least(fit, "gcv").log10_nlam - least(fit, "risk").log10_nlam))
    estimated = dips["gcv"] / dips.each(lambda fit: fit.risk + fit.model.noise_variance)
    usually(apart < 1, judged["loss"] < 1.5)
    always(abs(estimated - 1) < 0.35)
    assert 0 < np.mean(rival["loss"] < judged["loss"]) < 1
    always(
        second["lab_gml_edf"] > 1.3 * second["lab_gcv_edf"], second["lab_gml_loss"] > second["lab_gcv_loss"]
    )
    always(abs(third["lab_gml_edf"] / third["lab_gcv_edf"] - 1) < 0.15)
    always(abs(third["lab_gml_loss"] - third["lab_gcv_loss"]) < 0.02, third["lab_gml_loss"] < 1.1)


def test_small_samples():
    many, few, through, covered = steps("small-samples")
    always(many["lab_gcv_interpolating"] == 0, few["lab_gcv_interpolating"] > 0.08)
    always(few["lab_gml_interpolating"] < few["lab_gcv_interpolating"] / 2)
    for size in (lambda fit: rms(fit.residuals), lambda fit: fit.sigma, lambda fit: band_width(fit).mean()):
        always(through.each(size) < 0.5 * through.each(size, edf=5))
    always(covered["lab_gcv_coverage"] < 0.85, covered["lab_gcv_coverage"] < covered["lab_gml_coverage"])


def test_coverage():
    question, answer = steps("coverage")
    tip = question.fits[0].model.truth.argmax()
    misses = question.each(lambda fit: abs(errors(fit)) > 1.96 * band_width(fit)).mean(axis=0)
    assert misses[tip] == misses.max() > 0.5
    assert answer.lab.outcomes[GCV].covered.argmin() == tip
    always(answer["lab_gcv_coverage"] > 0.92, answer["lab_gcv_worst_coverage"] < 0.35)


def test_leverage():
    middle, weights, end, moved = steps("leverage")
    always(np.isclose(middle.each(lambda fit: fit.leverage.sum()), middle.each(lambda fit: fit.edf)))
    (row,) = weights.step.selected
    hat_rows = weights.dragged(lambda fit: Impulse(fit.model, row).hat_row(fit))
    always(hat_rows[:, :-2].argmax(axis=2) == row, np.diff(hat_rows[:, :, row]) < 0)
    always(end["leverage"] > 2 * middle["leverage"], end["deleted_residual"] / end["residual"] > 1)
    for fit in moved.fits:
        raised = fit.model.with_response(fit.model.y + np.eye(fit.n)[0]).fit(log10_nlam=fit.log10_nlam)
        assert raised.fitted[0] - fit.fitted[0] == pytest.approx(fit.leverage[0])


def test_correlated_noise():
    fooled, cured, independent, correlated, allowed = steps("correlated-noise")
    always(fooled["gcv_edf"] > 3 * fooled["risk_edf"], fooled.each(warns_of("correlated_noise")))
    labs = [independent.lab_with(noise_correlation=each) for each in (0, 0.2, 0.4)]
    always(np.diff([np.median(lab.outcomes[GCV].edf) for lab in labs]) > 0)
    always(independent["lab_gcv_coverage"] > 0.9, correlated["lab_gcv_coverage"] < 0.65)
    always(correlated["lab_gcv_edf"] > correlated["lab_gml_edf"])
    always(correlated["lab_gml_edf"] > 1.3 * independent["lab_gml_edf"])
    always(cured.each(lambda fit: fit.model.y) == fooled.each(lambda fit: fit.model.y))
    always(
        cured["risk"] < fooled["risk"] / 3, cured["gml_edf"] > 4, ~cured.each(warns_of("correlated_noise"))
    )
    # A correlated model's R is that of the whitened series, so the plain distance is checked too.
    always(cured.each(distance_from_truth) < fooled.each(distance_from_truth))
    usually(cured.each(distance_from_truth) < 0.75 * fooled.each(distance_from_truth))
    usually(abs(cured["correlation"] - 0.6) < 0.2)
    always(allowed["lab_gcv_coverage"] > 0.82, allowed["lab_gcv_coverage"] < 0.93)
    always(allowed["lab_gcv_edf"] < correlated["lab_gcv_edf"] / 3)
    assert 0.03 < np.mean(allowed.lab.outcomes[GCV].edf < 3) < 0.25


def test_changing_noise():
    even, changing, drawn, allowed = steps("changing-noise")
    (plain,), (weighted,) = even.fits, changing.fits
    time = plain.model.x.values[:, 0]
    before, middle = time < 13, (time > 25) & (time < 40)
    assert (
        np.std(plain.model.y[before]) < plain.sigma / 10 and rms(plain.residuals[middle]) > 1.2 * plain.sigma
    )
    always(even.each(warns_of("changing_noise")), ~changing.each(warns_of("changing_noise")))
    assert changing["least_noise_sd"] == pytest.approx(weighted.noise_sd(time).min(), rel=0.01)
    assert changing["most_noise_sd"] == pytest.approx(weighted.noise_sd(time).max(), rel=0.01)
    widening = weighted.standard_error(time) / plain.standard_error(time)
    always(widening[before] < 0.25, widening[middle] > 1)
    always(weighted.noise_weights[before] > weighted.noise_weights[middle].max())
    ignored, learnt = (each.lab.outcomes[GCV].covered for each in (drawn, allowed))
    always(drawn["lab_gcv_coverage"] > 0.9, np.mean(ignored[:50] > 0.97) > 0.9, ignored[-20:].mean() < 0.8)
    always(learnt[-20:].mean() > 0.92, abs(learnt[:50].mean() - learnt[50:].mean()) < 0.05)
    always(allowed["lab_gcv_risk"] < 0.7 * drawn["lab_gcv_risk"])


def test_is_a_line_enough():
    line, answer, bump = steps("is-a-line-enough")
    always(abs(answer["null_curved"] - np.mean(line["edf"] > 2.01)) < 0.25, answer["null_curved"] > 0.3)
    usually(answer["p_value"] > 0.05)
    always(bump["p_value"] < 0.001)


def test_blur():
    narrow, wide, answer, spectrum = steps("blur")

    def shows_both_peaks(fit):
        first, between, second = fit.signal([0.35, 0.48, 0.6])
        truth = fit.model.true_signal
        return min(first, second) > between + 0.3 and rms(fit.signal(fit.model.x.values) - truth) < 0.1

    always(narrow.each(shows_both_peaks), wide["gml_edf"] < narrow["gml_edf"] / 3)
    always(~answer.dragged(shows_both_peaks, stops=30))
    swing = answer.dragged(lambda fit: np.ptp(fit.signal(fit.model.x.values)))[:, 0]
    blurred = answer.dragged(lambda fit: fit.fitted)[:, 0]
    always(
        swing > 5, rms(blurred - answer.each(lambda fit: fit.fitted), axis=1) < answer.step.recipe.draw.noise
    )
    fall = [
        each.each(lambda fit: np.divide(*np.sort(fit.model.spectrum.eigenvalues)[[-1, -8]]))
        for each in (narrow, spectrum)
    ]
    always(fall[0] < fall[1])


def test_ridge():
    free, shrunk, spectrum, crime = steps("ridge")
    model = free.fits[0].model
    truth = model.with_response(model.truth).fit(log10_nlam=-9).coefficients
    wild, tame = (each.each(lambda fit: fit.coefficients) for each in (free, shrunk))
    always(abs(truth) < 1.01)
    usually(abs(wild).max(axis=1) > 2)
    usually(rms(np.diff(tame, axis=0), axis=1) < rms(np.diff(wild, axis=0), axis=1) / 2)
    usually(rms(tame - truth, axis=1) < rms(wild - truth, axis=1) / 2)
    shares = spectrum.each(kept_shares)
    always(shares[:, 0] > 0.9, np.diff(shares) < 0)
    police = [crime.fits[0].coefficient_names.index(name) for name in ("police_1960", "police_1959")]
    later, earlier = crime.fits[0].coefficients[police]
    assert later > 0 > earlier and -earlier > later / 3
    later, earlier = crime.each(lambda fit: fit.coefficients[police], edf=4)[0]
    assert later > 0 and earlier == pytest.approx(later, rel=0.1)


def test_partial_spline():
    flat, partial, turned = steps("partial-spline")
    always(flat["gcv_edf"] > flat["n"] - 0.05, flat["gml_edf"] > 2 * partial["gml_edf"])
    always(flat.each(warns_of("changing_noise")), ~partial.each(warns_of("changing_noise")))
    always(partial["slope"] < -10 * partial["slope_error"])
    always(abs(turned.dragged(lambda fit: fit.coefficients[0], stops=20) / turned["slope"] - 1) < 1 / 5)


def test_probabilities():
    free, held, common, counted, answer = steps("probabilities", DRAWS // 4)
    always(free["overshoot"] > 0.03, held["overshoot"] < free["overshoot"] / 10)
    # A's centre, and a place in each of B's clumps on either side of it.
    always(held.each(lambda fit: fit.predict([[1, -2.5], [0, 0], [1, 2.5]]).argmax(axis=1)) == [1, 0, 1])
    ground = np.mgrid[-2:3:30j, -4:4:30j].reshape(2, -1).T
    won = [each.each(lambda fit: fit.predict(ground).argmax(axis=1).mean()) for each in (held, common)]
    always(won[0] < won[1])

    def wrong(fit):
        return np.sum(fit.fitted.argmax(axis=1) != (np.arange(fit.n) >= fit.n / 2))

    always(counted.each(wrong, log10_nlam=-3.5) < counted.each(wrong))
    always(answer.each(lambda fit: fit.risk, log10_nlam=-3.5) > 2 * answer["risk"])
    always(answer["risk_edf"] > 5, answer["risk_edf"] < 50)


def test_multigrid():
    coarse, finer, automatic, original = steps("multigrid", DRAWS // 6)
    always(coarse.each(lambda fit: least(fit, "risk").value) > 10 * finer["risk"])
    for fit in coarse.fits:
        x = fit.model.x.values
        assert rms(errors(fit)[x.min(axis=1) > 0.5]) > 2 * rms(errors(fit)[x.max(axis=1) < 0.5])
    changes = automatic.each(lambda fit: [grid.change for grid in fit.model.grids[-2:]])
    always(changes[:, 0] > SMALL_CHANGE, changes[:, 1] < SMALL_CHANGE)
    model = original.fits[0].model
    runs = [rung.run.updates for rung in model.ladder.rungs if rung.run]
    assert len(runs) > 1 and runs[-1][-1] == pytest.approx(model.level.best, abs=0.05)
    always([abs(later[0] - earlier[-1]) < 0.4 for earlier, later in pairwise(runs)])


def test_slopes():
    rough, answer, chosen = steps("slopes")
    grid = np.linspace(0.03, 3, 300)
    truth = 4.26 * (-np.exp(-grid) + 8 * np.exp(-2 * grid) - 9 * np.exp(-3 * grid))

    def crossings(fit):
        return np.count_nonzero(np.diff(fit.derivative(grid) > 0))

    def marked(fit):
        turns = judged_turns(fit, grid, fit.derivative(grid), 1.96 * fit.derivative_error(grid), (0, 3))
        return [any(turn.span and turn.point.is_peak == kind for turn in turns) for kind in (False, True)]

    assert np.count_nonzero(np.diff(truth > 0)) == 2
    height_error = rough.each(lambda fit: rms(errors(fit)) / fit.model.truth.std())
    always(height_error < 0.4, answer.each(lambda fit: rms(fit.derivative(grid) - truth)) > 1.5 * truth.std())
    always(answer.each(crossings) >= 24, chosen.each(crossings) < 12)
    has_trough, has_peak = chosen.each(marked).T
    usually(has_trough, ~has_peak, share=0.9)
    always(np.isin(chosen.each(lambda fit: fit.derivative_error(grid).argmax()), [0, len(grid) - 1]))


def test_outliers():
    clean, slipped, residuals, mended, scattered, allowed = steps("outliers")
    (row,) = slipped.step.selected
    before, after = clean.each(lambda fit: fit.fitted, criterion="gml"), mended.each(lambda fit: fit.fitted)
    usually(clean.each(lambda fit: len(fit.outliers)) == 0, share=0.95)
    always(slipped["deleted_residual"] - slipped["residual"] > 0.08, slipped["sigma"] > 1.4 * clean["sigma"])
    usually(
        slipped["gcv_edf"] < clean["gcv_edf"], (slipped.each(band_width) > clean.each(band_width)).all(axis=1)
    )
    always(residuals["residual"] > 3 * residuals.each(lambda fit: np.sort(abs(fit.residuals))[-2]))
    always(residuals.each(lambda fit: list(fit.outliers) == [row]))
    always(residuals.each(warns_of("outliers")), ~mended.each(warns_of("outliers")))
    always(mended.each(lambda fit: fit.noise_weights[row]) == 0, mended["down_weighted"] >= 1)
    always(abs(mended["sigma"] / clean["sigma"] - 1) < 0.1)
    # Now and then a sound row loses its weight too, and only then does the fit differ.
    is_as_before = rms(before - after, axis=1) < 0.05
    always(is_as_before[mended["down_weighted"] == 1])
    usually(is_as_before, share=0.9)
    labs = [scattered.lab_with(outlier_share=share).outcomes[GCV] for share in (0, 0.05, 0.1, 0.2)]
    risks, edfs = [np.median(lab.risk) for lab in labs], [np.median(lab.edf) for lab in labs]
    always(np.diff(risks) > 0, np.diff(edfs) < 0, abs(allowed["lab_gcv_risk"] / risks[0] - 1) < 0.2)
    always(abs(allowed["lab_gcv_coverage"] - labs[0].covered.mean()) < 0.02)


def test_truncation():
    full, cut, warned, ruined = steps("truncation")
    always(full.each(kept_shares)[:, 30:] < 0.02, cut["rank"] < full["rank"] / 5)
    moved = abs(cut.each(lambda fit: fit.fitted) - full.each(lambda fit: fit.fitted)).max(axis=1)
    usually(moved < 0.05, warned["risk"] < 1.1 * full["risk"], share=0.9)
    always(cut.dragged(lambda fit: fit.edf) < cut["rank"][:, None] + 2.01)
    always(
        warned["diagnostic"] < 0.999, warned.each(lambda fit: "may alter the fit" in verdict(fit.truncation))
    )
    always(warned.each(warns_of("truncation")) == (warned["diagnostic"] <= 0.9))
    always(ruined.dragged(miss_at_the_trough, stops=20) > 0.1, ruined["risk"] > 1.5 * full["risk"])
