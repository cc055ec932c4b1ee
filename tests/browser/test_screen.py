"""The layout: each plot has the room that suits it, and warnings are whole."""

import re
from itertools import pairwise

import numpy as np
import pytest
from playwright.sync_api import expect

import splineviz as sv
from tests import examples

CARDS = ("fit", "criterion", "leverage", "spectrum")
LABELS = """plot => {
    const ruler = document.createElement("canvas").getContext("2d")
    ruler.font = `12px ${plot.theme.font}`
    return plot.placed.ticks.x.map(([value, text]) => [plot.placed.x(value), ruler.measureText(text).width / 2])
}"""


@pytest.mark.parametrize(("width", "height"), [(1366, 768), (1024, 768), (1920, 1080)])
def test_a_map_fills_its_card_a_curve_is_wide_and_no_ticks_collide(visit, width, height):
    tab = visit("?example=topo", width=width, height=height)
    for title in (
        "A small hill survey",
        "North American rainfall, on knots",
        "Colorado spring temperature",
        "Nile flow",
    ):
        tab.pick("Data", title)
        expect(tab.page.locator(".cards.current")).to_have_count(1)
        expect(tab.status).to_contain_text(
            {"A": "of 52", "No": "of 1,720", "Co": "of 213", "Ni": "of 100"}[title[:2].strip()]
        )
        placed = tab.plot("fit", "({placed: {frame, width, height}}) => ({frame, width, height})")
        frame = placed["frame"]
        assert placed["height"] - frame["height"] < 60 and placed["width"] - frame["width"] < 100
        assert title != "Nile flow" or frame["width"] > 1.2 * frame["height"]
        for card in CARDS:
            box, labels = tab.page.locator(f".{card}").bounding_box(), tab.plot(card, LABELS)
            assert box["x"] + box["width"] <= width and box["y"] + box["height"] <= height
            assert len(labels) >= 2
            assert all(first + half < second - other for (first, half), (second, other) in pairwise(labels))


def test_any_card_can_fill_the_board(visit):
    tab = visit("?example=mcycle")
    usual = tab.page.locator(".leverage").bounding_box()
    tab.page.locator(".leverage").get_by_role("button", name="Enlarge this card").click()
    assert tab.page.locator(".leverage").bounding_box() == pytest.approx(
        tab.page.locator(".cards").bounding_box(), abs=1
    )
    expect(tab.page.locator(".fit")).to_be_hidden()
    tab.page.keyboard.press("Escape")
    assert tab.page.locator(".leverage").bounding_box() == usual


def test_the_gravest_warning_comes_first_whole_and_with_its_remedy(visit):
    tab, stations = visit(), examples.table("colorado")[["lat", "elevation", "temp"]]
    tab.upload(
        "gaps.csv",
        stations.assign(temp=stations["temp"].mask(stations.index < 110)).to_csv(index=False).encode(),
    )
    tab.click("Looks right")
    warnings = tab.page.locator(".warnings li")
    expect(warnings.first).to_contain_text("so the fit can hardly bend along “lat”. If their units differ")
    expect(warnings.last).to_contain_text("110 of 213 rows left out")
    assert warnings.first.locator("span").evaluate("text => text.scrollWidth <= text.clientWidth")
    warnings.first.get_by_role("button", name="Scale the predictors by their range").click()
    expect(tab.page.locator(".warnings")).not_to_contain_text("hardly bend")


def test_zooming_into_a_long_curve_draws_its_points_and_its_fit_afresh(visit):
    tab, random = visit(), np.random.default_rng(0)
    x = random.integers(0, 400, 20_000)
    tab.upload(
        "long.csv", ("x,z\n" + "".join(f"{a},{np.sin(a / 9) + random.normal():.4f}\n" for a in x)).encode()
    )
    tab.click("Looks right")
    expect(tab.caption("fit")).to_contain_text("sample of 2,000 of 20,000")
    tab.drag(tab.on_plot("fit", 100.5, -3), tab.on_plot("fit", 140.5, 3))
    expect(tab.caption("fit")).to_contain_text("in view")
    low, high = tab.plot("fit", "plot => plot.view.x")
    expect(tab.caption("fit")).to_contain_text(f"all {np.sum((x >= low) & (x <= high)):,} in view")
    grid = tab.column("fit", "curve", "x")
    assert len(grid) >= 600 and [grid[0], grid[-1]] == pytest.approx([low, high])
    tab.click("Reset zoom")
    expect(tab.caption("fit")).to_contain_text("sample of 2,000 of 20,000")


def test_a_refused_upload_is_not_mistaken_for_the_table_before_it(visit):
    tab = visit("?example=mcycle")
    tab.upload("flat.csv", b"x,z\n1,1\n1,2\n1,3\n1,4\n1,5\n")
    expect(tab.alert).to_be_visible()
    expect(tab.status).to_have_text("No fit of flat.csv yet. The dimmed plots are still of Motorcycle crash.")
    expect(tab.alert).not_to_contain_text("last good fit")
    tab.page.get_by_text("Export ▾").click()
    expect(tab.page.locator("details[open]")).to_contain_text("Nothing yet")
    expect(tab.page.locator("details[open] button")).to_have_count(0)
    tab.click("Go back")
    expect(tab.status).to_contain_text("of 133")


def test_a_link_with_two_columns_of_weights_gets_a_message_and_the_rest_of_its_view(visit):
    tab = visit('?example=colorado&columns={"x":["lon"],"y":["temp"],"weights":["lat","elevation"]}')
    expect(tab.alert).to_contain_text("“Weights” takes one column, not 2")
    tab.shows(examples.colorado().fit())


def test_nothing_stale_stays_up_while_lambda_moves(visit):
    tab = visit("?example=mcycle").with_path()
    tab.slider.focus()
    tab.page.mouse.move(*tab.on_plot("fit", 30.2, 36.2))
    tooltip = tab.page.locator(".fit .tooltip")
    expect(tooltip).to_be_visible()
    tab.page.keyboard.press("PageDown")
    expect(tooltip).to_be_hidden()
    tab.click("GCV")
    expect(tab.status).to_contain_text("by GCV")
    tab.click("Sweep λ from rough to smooth")
    expect(tab.page.get_by_role("button", name="Manual")).to_have_attribute("aria-pressed", "true")
    tab.page.keyboard.press("Escape")
    assert tab.settled() < float(tab.slider.get_attribute("max")) - 1


def test_a_band_for_new_observations_at_another_level_survives_its_link(visit):
    tab, table = visit("?example=mcycle"), sv.example("mcycle")
    fit = sv.ThinPlate(table["time"], table["accel"]).fit()
    expect(tab.status).to_contain_text(f"left out ±{fit.cv_rmse:.0f} g")
    tab.more_options()
    tab.page.get_by_label("Band for new observations", exact=True).check()
    tab.pick("Level of the bands", "80%")
    expect(tab.page).to_have_url(re.compile("level"))
    tab.page.reload()
    expect(tab.ready().page.locator(".fit .key")).to_contain_text("80% of new observations")
    places = tab.column("fit", "prediction", "x")
    upper = fit.interval(places, level=0.8, new_observation=True)[1]
    assert tab.column("fit", "prediction", "y") == pytest.approx(upper, abs=1e-3)
