"""Taking a lesson, writing one, and handing it out."""

import pytest
from playwright.sync_api import expect

import splineviz as sv
from tests import examples

QUIZ = b"""title = "A quiz"
[[step]]
example = "wahba_wold"
enlarge = "fit"
outline = ["slider", "New noise"]
text = "Where is R least? Drag there, to edf {edf}."
[[step]]
reveal = true
outline = "criterion"
text = "You chose {guess_edf}; now {edf}; best {risk_edf}."
"""
SAMPLE = examples.table("wahba_wold")
MODEL = sv.ThinPlate(SAMPLE["x"], SAMPLE["y"], truth=SAMPLE["truth"])


def panel_of(tab):
    return tab.page.get_by_role("region", name="Lesson", exact=True)


def from_menu(tab, name):
    tab.page.get_by_text("Lessons ▾").click()
    tab.click(name)


def downloaded(tab, act, folder):
    with tab.page.expect_download() as download:
        act()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


@pytest.mark.parametrize("answer", ["Start lesson 1", "Dismiss the offer"])
def test_the_first_visit_offers_lesson_one_until_it_is_answered(visit, answer):
    tab = visit()
    tab.click(answer)
    expect(panel_of(tab)).to_contain_text("1. ") if "Start" in answer else expect(
        panel_of(tab)
    ).to_be_hidden()
    tab.page.evaluate("sessionStorage.clear()")
    tab.page.goto(tab.page.url.split("?")[0])
    expect(tab.ready().page.get_by_text("New to smoothing?")).to_be_hidden()


def test_a_step_enlarges_outlines_asks_and_reveals(visit):
    tab = visit()
    tab.upload("quiz.toml", QUIZ)
    panel = panel_of(tab)
    expect(panel).to_contain_text("A quiz · 1 of 2")
    expect(tab.page.locator(".plot-card.criterion")).to_be_hidden()
    expect(tab.page.locator(".outlined")).to_have_count(2)
    term = panel.locator("dfn", has_text="edf")
    term.hover()
    assert "degrees of freedom" in term.evaluate("node => getComputedStyle(node, '::after').content")
    guess = MODEL.fit(log10_nlam=tab.ready().drag_slider(0.6))
    tab.click("Reveal the answer")
    best = MODEL.edf_at(MODEL.curve().minima["risk"][0].log10_nlam)
    expect(panel).to_contain_text(f"You chose {guess.edf:.1f}; now {guess.edf:.1f}; best {best:.1f}.")
    expect(tab.page.locator(".plot-card.criterion.outlined")).to_be_visible()
    later = MODEL.fit(log10_nlam=tab.drag_slider(0.3))
    expect(panel).to_contain_text(f"You chose {guess.edf:.1f}; now {later.edf:.1f};")
    tab.click("Close")
    expect(tab.page.locator(".outlined")).to_have_count(0)


def test_a_teacher_writes_a_lesson_on_their_own_data_and_it_works_from_disk(visit, tmp_path):
    tab, crash = visit(), examples.table("mcycle")
    model = sv.ThinPlate(crash["time"], crash["accel"])
    tab.upload("crash.csv", crash.to_csv(index=False).encode())
    tab.click("Looks right")
    from_menu(tab, "Write a lesson…")
    tab.type_in("The lesson's title", "A <b>crash")
    tab.type_in("Type edf", "4")
    tab.shows(model.fit(edf=4))
    for count, text in enumerate(["Stiff, at {edf}. </script>", "You chose {guess_edf}."], 1):
        tab.page.get_by_label("What this step says").fill(text)
        tab.page.get_by_label("It answers the step before").set_checked(count == 2)
        tab.click("Add this view as a step")
        expect(tab.page.get_by_label(f"The text of step {count}")).to_have_value(text)
    tab.page.reload()
    tab.shows(model.fit(edf=4))
    file = downloaded(tab, lambda: tab.click("Download the lesson"), tmp_path)
    page = downloaded(tab, lambda: tab.click("As a web page"), tmp_path)

    student = visit()
    student.upload(file.name, file.read_bytes())
    expect(panel_of(student)).to_contain_text("A <b>crash · 1 of 2Stiff, at 4.0. </script>")
    student.pick("Model", "Multigrid spline")
    expect(student.page.get_by_role("tab", name="Grids")).to_be_visible()
    expect(panel_of(student)).to_be_visible()

    student.page.context.set_offline(True)
    student.page.goto(page.as_uri())
    expect(panel_of(student)).to_contain_text("Stiff, at 4.0. </script>")
    student.drag(student.along_slider(0.5), student.along_slider(0.4))
    edf = model.fit(log10_nlam=float(student.slider.input_value())).edf
    student.click("Reveal the answer")
    expect(panel_of(student)).to_contain_text("You chose ≈")
    assert float(panel_of(student).locator("b").inner_text()[1:]) == pytest.approx(edf, rel=0.02)
    expect(student.status).to_contain_text("by hand")


def test_on_a_phone_a_steps_plot_is_in_view_and_the_sidebar_gives_way(visit):
    tab = visit("?lesson=rough-smooth", width=390, height=800)
    for step, card in enumerate(["fit", "fit", "fit", "criterion"], 1):
        expect(panel_of(tab)).to_contain_text(f"{step} of")
        box = tab.ready().page.locator(f".{card} .plot").bounding_box()
        assert box["y"] + box["height"] <= 800
        panel_of(tab).get_by_role("button").nth(1).click()
    tab.click("Show or hide the controls")
    expect(tab.control("Data")).to_be_visible()
    tab.page.mouse.click(370, 700)
    expect(tab.control("Data")).to_be_hidden()
