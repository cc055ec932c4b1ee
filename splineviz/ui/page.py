"""The page: a session, with its controls and cards laid out."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn

from engine.core.errors import InputError
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.saved import Saved, with_link
from splineviz.assets import asset
from splineviz.catalog import find_model
from splineviz.examples import OPENING_EXAMPLE, find_example
from splineviz.teaching.lessons import all_lessons
from splineviz.ui.controls.banner import Banner
from splineviz.ui.controls.cards import card_grid
from splineviz.ui.controls.code_panel import CodePanel
from splineviz.ui.controls.component import stylesheet
from splineviz.ui.controls.export_menu import export_menu
from splineviz.ui.controls.header import Header, lesson_menu
from splineviz.ui.controls.lambda_bar import LambdaBar
from splineviz.ui.controls.lesson_panel import LessonPanel
from splineviz.ui.controls.prediction_prompt import points_prompt
from splineviz.ui.controls.preview import Preview
from splineviz.ui.controls.sidebar import Sidebar
from splineviz.ui.runtime.loop import PageLoop
from splineviz.ui.state import recipe_changes
from splineviz.ui.state.session import Problem, Session

SIDEBAR_WIDTH = 244


def create_page(start: Saved | None = None) -> pn.Column:
    """A page for one visitor, opening on what the link names, or else on ``start``."""
    document = pn.state.curdoc
    document.template = asset("page.html").read_text(encoding="utf-8")
    document.template_variables["theme_css"] = stylesheet("theme")
    link = {name: values[0].decode(errors="replace") for name, values in pn.state.session_args.items()}
    return create_dashboard(start, link, owns_page=True)


def create_dashboard(start: Saved | None, link: Mapping[str, str], owns_page: bool) -> pn.Column:
    pn.extension("tabulator", respect_explicit_sizing=True)
    start, faults = opening(start, link)
    session = Session(PageLoop(), start)
    lesson_panel = LessonPanel(session)
    try:
        lessons = all_lessons()
    except InputError as error:
        lessons, faults = {}, [*faults, str(error)]
    if link.get("lesson") in lessons:
        lesson_panel.open(lessons[link["lesson"]])
    elif "lesson" in link:
        faults.append(f"There is no lesson “{link['lesson']}”. The lessons are: {', '.join(lessons)}.")
    if faults:
        session.problem = Problem(" ".join(faults))
    pn.state.on_session_destroyed(lambda context: session.close())

    look: dict[str, Any] = {"margin": 0, "stylesheets": [stylesheet("layout")]}
    bar = LambdaBar(session)
    sidebar = pn.Column(
        *Sidebar(session).parts,
        width=SIDEBAR_WIDTH,
        sizing_mode="stretch_height",
        css_classes=["sidebar"],
        **look,
    )
    main = pn.Column(
        lesson_panel,
        Preview(session),
        CodePanel(session),
        points_prompt(session),
        bar,
        Banner(session),
        card_grid(session, bar),
        sizing_mode="stretch_both",
        css_classes=["main"],
        **look,
    )
    body = pn.Row(sidebar, main, sizing_mode="stretch_both", css_classes=["body"], **look)
    return pn.Column(
        Header(
            session,
            {"Lessons": lesson_menu(lessons, lesson_panel.open), "Export": partial(export_menu, session)},
            owns_page,
        ),
        body,
        sizing_mode="stretch_both",
        margin=0,
    )


def opening(start: Saved | None, link: Mapping[str, str]) -> tuple[Saved, list[str]]:
    """What a visit opens on, and what was wrong with its link. A bad part spoils no other."""
    found: dict[str, Any] = {}
    faults = []
    for name, find in (("example", find_example), ("model", find_model)):
        try:
            found[name] = find(link[name]) if name in link else None
        except InputError as error:
            found[name] = None
            faults.append(str(error))
    example, entry = found["example"], found["model"]
    if start and not example:
        if entry and start.dataset:
            start = Saved(recipe_changes.for_table(start.dataset, entry.name), start.dataset)
        return start, faults
    example = example or find_example(entry.example if entry else OPENING_EXAMPLE)
    recipe = Recipe.of_example(example)
    linked, more = with_link(
        recipe_changes.with_model(recipe, example.load(), entry.name) if entry else recipe, link
    )
    return replace(linked, dataset=start.dataset if start else None), faults + more
