"""The page: a session, with its parts laid out."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import panel as pn
from jinja2 import Template
from panel.io.resources import LOCAL_DIST, get_env

from engine.core.errors import InputError
from splineviz.analysis.saved import Saved
from splineviz.assets import asset
from splineviz.render.bundle import bundle, stylesheet
from splineviz.teaching.lesson import Lesson
from splineviz.teaching.lessons import all_lessons
from splineviz.ui.controls.base.menu import Menu
from splineviz.ui.controls.base.part import Part
from splineviz.ui.controls.base.shell import Shell
from splineviz.ui.controls.exports.code_panel import CodePanel
from splineviz.ui.controls.exports.export_menu import export_menu
from splineviz.ui.controls.exports.figure_panel import FigurePanel
from splineviz.ui.controls.exports.grid_panel import GridPanel
from splineviz.ui.controls.exports.prediction_prompt import prediction_prompt
from splineviz.ui.controls.files.browser_storage import BrowserStorage
from splineviz.ui.controls.files.preview import Preview
from splineviz.ui.controls.header import Header
from splineviz.ui.controls.lessons.lesson_menu import lesson_menu
from splineviz.ui.controls.lessons.lesson_panel import LessonOffer, LessonPanel
from splineviz.ui.controls.lessons.lesson_writer import LessonWriter
from splineviz.ui.controls.plots.banner import Banner
from splineviz.ui.controls.plots.compare import Compare
from splineviz.ui.controls.plots.results import ResultsTab
from splineviz.ui.controls.plots.stage import Stage
from splineviz.ui.controls.sidebar.sidebar import Sidebar
from splineviz.ui.runtime import budget
from splineviz.ui.runtime.process_settings import send_without_delay
from splineviz.ui.runtime.server import refusal_of_this_visit
from splineviz.ui.state.opening import opening
from splineviz.ui.state.problems import Problem
from splineviz.ui.state.scene import Scene
from splineviz.ui.state.session import Session

BUSY = (
    '<p role="alert" style="margin: 20vh auto; max-width: 30em; font: 18px/1.5 var(--font); color: var(--ink)">'
    "splineviz is busy: this server has no room for another visitor just now. "
    "This page opens by itself once it has.</p>"
)
FAULT = "That could not be done, through a fault in splineviz; the server's log has the details."
_TEMPLATE: Template = get_env().from_string(asset("page.html").read_text(encoding="utf-8"))
_REFUSAL = Template(
    '<!DOCTYPE html><meta charset="utf-8"><title>splineviz</title><pre>{{ refusal | e }}</pre>'
)


def create_hosted_page() -> Any:
    """Returns the page, if it was asked for under an allowed name, and the process's budget has room for one more."""
    document = pn.state.curdoc
    if refusal := refusal_of_this_visit():
        document.template = _REFUSAL
        document.template_variables.update(refusal=refusal)
        return pn.Spacer()
    if budget.admit(document.session_context):
        pn.state.on_session_destroyed(budget.release)
        return create_page()
    _own_the_page()
    _watch_the_connection()
    # The tag tells connection.js to wait for room.
    return pn.pane.HTML(BUSY, sizing_mode="stretch_width", tags=["busy"])


def create_page(
    start: Saved | None = None, on_scene: Callable[[Scene], None] | None = None, is_in_notebook: bool = False
) -> Shell:
    """Returns a page for one visitor, which opens on what the link names, or else on ``start``."""
    _own_the_page()
    # A notebook's kernel may be busy for long, and once it has stopped it never returns to the same address.
    if not is_in_notebook:
        _watch_the_connection()
    link = {
        name: values[0].decode(errors="replace") for name, values in pn.state.session_args.items() if values
    }
    return create_dashboard(start, link, owns_page=True, on_scene=on_scene, sizing_mode="stretch_both")


def create_dashboard(
    start: Saved | None,
    link: Mapping[str, str],
    owns_page: bool,
    on_scene: Callable[[Scene], None] | None = None,
    **size: Any,
) -> Shell:
    """Returns the dashboard. ``on_scene`` hears of each finished scene that goes on show."""
    document = pn.state.curdoc

    def on_connect() -> None:
        if shell.is_served:
            budget.note_connection(document.session_context)
            send_without_delay(document)

    shell = Shell(on_connect, **size)
    start, faults = opening(start, link)
    session = Session(shell.deliver, start)
    _join(shell, session, on_scene)
    try:
        lessons = all_lessons()
    except InputError as error:
        lessons, faults = {}, [*faults, str(error)]
    if link.get("lesson") in lessons:
        session.navigation.open_lesson(lessons[link["lesson"]])
    elif "lesson" in link:
        faults.append(f"There is no lesson “{link['lesson']}”. The lessons are: {', '.join(lessons)}.")
    if faults:
        session.notices.problem = Problem(" ".join(faults))

    is_newcomer = owns_page and not (start.dataset or set(link) - {"theme"})
    shell.show(_lay_out(session, lessons, owns_page, is_newcomer))
    _end_together(shell, session)
    return shell


def _end_together(shell: Shell, session: Session) -> None:
    def close() -> None:
        session.close()
        shell.close()

    shell.on_end = close
    if shell.is_served:
        pn.state.on_session_destroyed(lambda context: close())


def _join(shell: Shell, session: Session, on_scene: Callable[[Scene], None] | None) -> None:
    """Tells the shell, and whoever embeds the page, what each needs to know of the session."""
    fitting, notices = session.fitting, session.notices

    def pass_on_scene(_: object) -> None:
        if on_scene and fitting.last_good_scene:
            on_scene(fitting.last_good_scene)

    def note_unfinished_file(*_: object) -> None:
        shell.note_unfinished_file(bool(notices.reading or notices.exporting))

    fitting.param.watch(pass_on_scene, "scene")
    notices.param.watch(note_unfinished_file, ["reading", "exporting"])
    shell.is_working = lambda: fitting.is_busy
    shell.on_fault = partial(setattr, notices, "problem", Problem(FAULT))


def _lay_out(session: Session, lessons: Mapping[str, Lesson], owns_page: bool, is_newcomer: bool) -> Part:
    writer, grid_panel = LessonWriter(session, is_kept=owns_page), GridPanel(session)
    sidebar, figure_panel = Sidebar(session), FigurePanel(session)
    main = Part(
        "",
        LessonPanel(session, lessons),
        Preview(session),
        CodePanel(session),
        prediction_prompt(session),
        grid_panel,
        figure_panel,
        Stage(session, Banner(session), sidebar.beside_the_spectrum, ResultsTab(session)),
        Compare(session),
        classes="main",
    )
    body = Part("", sidebar, main, writer, classes="body")
    menus: dict[str, Menu] = {
        "Lessons": partial(lesson_menu, session, lessons, writer),
        "Export": partial(export_menu, session, grid_panel.open, figure_panel.open),
    }
    offers = [LessonOffer(session, next(iter(lessons.values())))] if is_newcomer and lessons else []
    header = Header(session, menus, owns_page, *offers)
    if owns_page:
        return Part("", header, body, BrowserStorage(session, lessons), classes="page")
    return Part("", header, body, classes="page embedded")


def _own_the_page() -> None:
    document = pn.state.curdoc
    document.template = _TEMPLATE
    # Panel sets dist_url only as it serves the HTML. A session made for a socket alone, as in another process of
    # --num-procs, would otherwise take its styles from Panel's CDN.
    local = f"{pn.state.rel_path}/{LOCAL_DIST}" if pn.state.rel_path else LOCAL_DIST
    document.template_variables.update(
        theme_css=stylesheet("theme"), dist_url=local, app_favicon=f"{local}images/favicon.ico"
    )


def _watch_the_connection() -> None:
    document = pn.state.curdoc
    # Bokeh's own way back would join the old page to a new session, which knows nothing of it.
    document.config.update(reconnect_session=False, notify_connection_status=False)
    document.template_variables.update(
        connection_script=bundle("connection.js"), connection_css=stylesheet("connection")
    )
