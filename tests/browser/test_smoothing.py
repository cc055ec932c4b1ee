"""What the page shows is what the engine computes."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import splineviz as sv
from tests import examples


def test_dragging_moves_all_four_plots_to_the_engines_numbers(visit):
    tab, model = visit(), examples.franke()
    tab.shows(model.fit())
    fit = model.fit(log10_nlam=tab.drag_slider(0.75))
    tab.shows(fit)
    assert fit.edf < model.fit().edf / 2
    assert tab.column("criterion", "lambda", "x") == pytest.approx([fit.log10_nlam] * 2)
    assert tab.column("leverage", "rows", "y") == pytest.approx(fit.leverage, rel=1e-5)
    assert tab.column("spectrum", "filter", "y")[0] == pytest.approx(
        model.spectrum.kept(np.array([fit.log10_nlam]))[0, 0]
    )

    left, right, bottom, top = tab.column("fit", "surface", "extent")
    width, height = right - left, top - bottom
    rows, columns = tab.plot("fit", "plot => plot.columnsOf(plot.chart.layers[0]).image.shape")
    surface = np.reshape(tab.column("fit", "surface", "image"), (rows, columns))
    for row, column in [(0, 0), (10, 150), (140, 30)]:
        centre = [left + width * (column + 0.5) / columns, bottom + height * (row + 0.5) / rows]
        assert surface[row, column] == pytest.approx(fit.predict([centre])[0], abs=1e-5)


def test_every_way_of_choosing_lambda(visit):
    tab, model = visit("?example=colorado"), examples.colorado()
    expect(tab.caption("fit")).to_contain_text(f"elevation: −{-model.fit().coefficients[0]:.3g}")
    expect(tab.caption("fit")).to_contain_text("Follows elevation")
    tab.click("GML")
    tab.shows(model.fit("gml"))
    tab.pick("Other criteria", "Leave-one-out")
    tab.shows(model.fit("ocv"))
    tab.pick("Other criteria", "Discrepancy")
    tab.type_in("Known noise σ", "0.5")
    tab.shows(model.fit("discrepancy", sigma=0.5))
    tab.type_in("Type edf", "20")
    tab.shows(model.fit(edf=20))
    tab.type_in("Type edf", "9999")
    expect(tab.alert).to_contain_text("out of reach")
    tab.shows(model.fit(edf=20))
    tab.type_in("Type λ", "0.01")
    tab.shows(model.fit(lam=0.01))
    tab.slider.press("ArrowRight")
    tab.shows(model.fit(lam=0.01 * 10**0.1))
    tab.drag(tab.on_plot("criterion", -3, 1), tab.on_plot("criterion", -2, 1))
    assert tab.settled() == pytest.approx(-2, abs=0.05)
    tab.shows(model.fit(log10_nlam=tab.settled()))


def test_picking_each_model_and_its_options(visit):
    tab, stations = visit(), examples.table("colorado")
    tab.pick("Data", "Colorado spring temperature")
    tab.shows(examples.colorado().fit())
    tab.pick("Model", "Thin plate spline")
    tab.shows(sv.ThinPlate(stations[["lon", "lat"]], stations["temp"]).fit())
    tab.pick("Model", "Ridge regression")
    x = stations[["lon", "lat", "elevation"]]
    tab.shows(sv.Ridge(x, stations["temp"]).fit())
    tab.pick("Data", "Motorcycle crash")
    crash = examples.table("mcycle")
    tab.shows(sv.ThinPlate(crash["time"], crash["accel"]).fit())
    tab.pick("Truncation tolerance", "0.03")
    truncated = sv.ThinPlate(crash["time"], crash["accel"], truncate=0.03).fit()
    tab.shows(truncated)
    expect(tab.caption("spectrum")).to_contain_text(f"Rank {truncated.truncation.rank} of 92")
    expect(tab.caption("spectrum")).to_contain_text("may alter the fit")
    assert tab.column("fit", "curve", "y") == pytest.approx(
        truncated.predict(tab.column("fit", "curve", "x")), abs=1e-3
    )


def test_an_uploaded_table_is_fitted_and_a_bad_one_loses_nothing(visit):
    tab, hill = visit(), examples.table("topo")
    tab.upload("hill.csv", hill.assign(other=hill["x"] * hill["y"]).to_csv(index=False).encode())
    expect(tab.status).to_contain_text("of 52")
    tab.pick("Response", "height")
    fit = sv.ThinPlate(hill[["x", "y"]], hill["height"]).fit()
    tab.shows(fit)
    tab.upload("empty.csv", b"")
    expect(tab.alert).to_contain_text("empty.csv")
    tab.shows(fit)
    tab.more_options()
    tab.pick("Order m", "1")
    expect(tab.alert).to_contain_text("2m > d")
    tab.click("Go back")
    expect(tab.control("Order m")).to_have_value("Automatic")
    tab.shows(fit)

    tab.click("Table", role="tab")
    with tab.page.expect_download() as download:
        tab.page.get_by_text("Download as CSV").click()
    rows = pd.read_csv(download.value.path())
    assert rows["fitted"].to_numpy() == pytest.approx(fit.fitted)
    assert rows["row"].tolist() == list(range(2, 54))
    tab.page.get_by_role("button", name="leverage").click()
    expect(tab.page.locator(".sheet tbody th").first).to_have_text(str(np.argmin(fit.leverage) + 2))


def test_a_clicked_point_is_marked_in_the_hat_diagonal_and_hover_names_it(visit):
    tab, hill = visit("?example=topo"), examples.table("topo")
    fit = sv.ThinPlate(hill[["x", "y"]], hill["height"]).fit()
    tab.page.mouse.click(*tab.on_plot("fit", hill["x"][20], hill["y"][20]))
    expect(tab.caption("leverage")).to_contain_text("Row 21")
    assert tab.column("leverage", "selected", "y") == pytest.approx([fit.leverage[20]])
    tab.page.mouse.move(*tab.on_plot("fit", hill["x"][30], hill["y"][30]), steps=3)
    expect(tab.page.locator(".tooltip dd").first).to_have_text("31")


def test_captions_follow_a_drag_and_come_back_if_it_ends_where_it_began(visit):
    tab = visit("?example=topo")
    mouse = tab.page.mouse
    mouse.click(*tab.along_slider(0.55))
    start, before = tab.settled(), tab.caption("leverage").inner_text()
    mouse.down()
    mouse.move(*tab.along_slider(0.8))
    expect(tab.caption("leverage")).not_to_have_text(before)
    tab.slider.evaluate("(slider, value) => slider.value = value", start)
    tab.slider.dispatch_event("pointerup")
    expect(tab.caption("leverage")).to_have_text(before)


def test_zoom_survives_a_drag_and_new_noise_and_a_double_click_resets_it(visit):
    tab, span = visit(), "plot => plot.view.x[1] - plot.view.x[0]"
    tab.drag(tab.on_plot("fit", 0.2, 0.2), tab.on_plot("fit", 0.5, 0.5))
    tab.shows(examples.franke().fit(log10_nlam=tab.drag_slider(0.7)))
    before = tab.status.inner_text()
    tab.click("New noise")
    expect(tab.status).not_to_have_text(before, use_inner_text=True)
    assert tab.plot("fit", span) == pytest.approx(0.3, abs=0.03)
    assert tab.column("fit", "surface", "extent") == pytest.approx([0.2, 0.5, 0.2, 0.5], abs=0.01)
    tab.page.mouse.dblclick(*tab.on_plot("fit", 0.3, 0.3))
    assert tab.ready().plot("fit", span) > 1
