"""A view, a report or a whole lesson, as one offline HTML file."""

from dataclasses import replace
from typing import Any

from engine.core.errors import InputError, Progress
from splineviz.charts.status import how_all_chosen
from splineviz.examples import EXAMPLES
from splineviz.export.offline_page import offline_page, offline_view
from splineviz.export.report.document import report
from splineviz.export.report.subject import Subject
from splineviz.teaching.lesson import Lesson
from splineviz.ui.state.changes import step_request
from splineviz.ui.state.compose import compose
from splineviz.ui.state.exports import Download
from splineviz.ui.state.scene import Scene


def view_page(scene: Scene, title: str, progress: Progress) -> Download:
    plots = {name: card.view for name, card in scene.cards.items() if not card.frame.sheet}
    scene = compose(replace(scene.request, views=plots, selected=(), zooms={}, quotes=()), scene, progress)
    return "splineviz.html", offline_page(title, _credit(scene), [_view(scene, progress)])


def report_page(scene: Scene, progress: Progress) -> Download:
    table_fit = scene.table_fit
    table_fits = scene.table_fits() if scene.series else {"": table_fit}
    subject = Subject(
        table_fit=table_fit, table_fits=table_fits, recipe=scene.saved.recipe, series=scene.series
    )
    return "report.html", report(subject, progress)


def lesson_page(lesson: Lesson, progress: Progress) -> Download:
    views, credits, scene = [], [], None
    for position in range(len(lesson.steps)):

        def within(_: str, share: float, position: int = position) -> None:
            progress(
                f"Preparing step {position + 1} of {len(lesson.steps)}",
                (position + share) / len(lesson.steps),
            )

        try:
            scene = compose(step_request(lesson, position), scene, within)
        except InputError as error:
            raise InputError(f"Step {position + 1} of the lesson has no fit. {error}") from error
        views.append(_view(scene, within) | {"lesson": lesson.describe(position)})
        credits.append(_credit(scene))
    credit = " ".join(each for each in dict.fromkeys(credits) if each)
    return f"{lesson.name}.html", offline_page(lesson.title, credit, views)


def _view(scene: Scene, progress: Progress) -> dict[str, Any]:
    how = how_all_chosen(scene.fit, scene.request.recipe)
    return offline_view(
        scene.analysis, scene.notes, scene.path, scene.frame_state, how, scene.shape, progress
    )


def _credit(scene: Scene) -> str:
    example = EXAMPLES.get(scene.request.recipe.example or "")
    return example.credit if example else ""
