"""Every example and every lesson. These take longest, so the file's name makes them start first."""

import re

from playwright.sync_api import expect

from splineviz.examples import EXAMPLES
from splineviz.teaching.lessons import all_lessons


def test_every_example_opens_and_follows_a_drag(visit):
    tab = visit("?example=topo")
    for example in EXAMPLES.values():
        tab.pick("Data", example.title)
        expect(tab.page.get_by_text(example.about).first).to_be_visible()
        if example.model == "multigrid":
            tab.pick("Grid cells", "32")
            expect(tab.page.locator(".notes")).to_contain_text("a grid 32 cells long")
        expect(tab.status).to_contain_text(re.compile("λ by "))
        expect(tab.page.locator(".cards.current")).to_have_count(1)
        before = tab.page.get_by_label("Type λ").input_value()
        tab.drag_slider(0.63, steps=2)
        expect(tab.page.get_by_label("Type λ")).not_to_have_value(before)
        expect(tab.alert).to_be_hidden()


def test_every_lesson_is_taken_to_its_end_and_leads_to_the_next(visit):
    tab = visit("?lesson=coverage")
    panel = tab.page.get_by_role("region", name="Lesson")
    expect(panel).to_contain_text("What 95% means")
    tab.page.get_by_text("Lessons ▾").click()
    button = tab.page.get_by_role("button", name=re.compile(r"^1\. "))
    for number, lesson in enumerate(all_lessons().values(), 1):
        for position, step in enumerate(lesson.steps):
            button.click()
            button = panel.get_by_role("button").nth(1)
            expect(panel).to_contain_text(f"{number}. {lesson.title} · {position + 1} of")
            expect(tab.page.locator(".cards.current")).to_have_count(1)
            expect(panel).not_to_contain_text("…")
            expect(tab.alert).to_be_hidden()
            expect(tab.page.locator(".outlined:visible")).to_have_count(len(step.outline))
    expect(button).to_be_disabled()
    tab.click("Close")
    expect(panel).to_be_hidden()
