"""Class probabilities and shapes in the page."""

import numpy as np
import pytest
from playwright.sync_api import expect

import splineviz as sv
from tests import examples


def test_dragging_lambda_and_the_priors(visit):
    tab, patients = visit("?example=diabetes"), examples.table("diabetes")
    x = patients[["insulin", "sspg"]]
    model = sv.Posterior(x, patients["group"])
    tab.shows(model.fit())
    expect(tab.status).to_contain_text("a working criterion")
    expect(tab.caption("spectrum")).to_contain_text("unconstrained smoother")
    fit = model.fit(log10_nlam=tab.drag_slider(0.55))
    tab.shows(fit)
    assert tab.column("fit", "active", "x") == pytest.approx(fit.active_points[:, 0], rel=1e-6)

    prior = tab.page.get_by_role("slider", name="Prior of overt")
    box, before = prior.bounding_box(), np.nanmean(tab.column("fit", "surface", "image"))
    middle = box["y"] + box["height"] / 2
    tab.drag((box["x"] + 0.25 * box["width"], middle), (box["x"] + 0.9 * box["width"], middle))
    shifted = fit.with_priors([36 / 145, 76 / 145, float(prior.input_value())])
    expect(tab.caption("fit")).to_contain_text(f"overt {shifted.priors[2]:.2f}.")
    tab.click("Errors", role="tab")
    wrong = np.sum(shifted.classes[shifted.predict(x).argmax(axis=1)] != patients["group"])
    expect(tab.page.locator(".sheet tbody td").first).to_have_text(f"{wrong} ({wrong / 145:.1%})")
    expect(tab.caption("fit")).to_contain_text("Training errors")
    tab.click("Probability", role="tab")
    tab.ready()
    assert np.nanmean(tab.column("fit", "surface", "image")) > before + 0.05

    tab.page.get_by_label("Drop the constraints").check()
    tab.shows(fit.unconstrained)
    expect(tab.caption("fit")).to_contain_text("Unconstrained, it runs from −")
    tab.pick("Class labels", "fpg")
    expect(tab.alert).to_contain_text("looks like a measurement")


def test_bounds_and_shapes(visit):
    tab, sample = visit("?model=constrained"), examples.table("monotone")
    tab.shows(sv.Constrained(sample["x"], sample["y"], shape="increasing").fit())
    tab.type_in("Upper bound", "0.9")
    tab.shows(sv.Constrained(sample["x"], sample["y"], shape="increasing", upper=0.9).fit())
    tab.pick("Shape", "decreasing")
    expect(tab.alert).to_contain_text("contradict")
    assert max(tab.column("fit", "curve", "y")) == pytest.approx(0.9, abs=1e-3)
