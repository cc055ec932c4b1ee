"""A message that no script would send changes nothing, and raises nothing."""

import inspect
import re

import pytest

from splineviz.assets import asset
from splineviz.teaching.lessons import all_lessons
from splineviz.ui.controls.base.messages import dispatch
from splineviz.ui.controls.plots.stage import Stage
from splineviz.ui.page import _lay_out


def parts_of(session):
    return list(_lay_out(session, all_lessons(), owns_page=True, is_newcomer=True).family())


@pytest.mark.parametrize(
    ("message", "calls"),
    [
        ({"tag": "move", "row": 1, "by": 2, "ticket": 7}, [(1, 2, None)]),
        ({"tag": "move", "row": 1, "by": 0.5, "names": ["a"]}, [(1, 0.5, ["a"])]),
        ({"tag": "move", "row": 1}, []),
        ({"tag": "move", "row": True, "by": 2}, []),
        ({"tag": "move", "row": 1.5, "by": 2}, []),
        ({"tag": "move", "row": 1, "by": float("nan")}, []),
        ({"tag": "move", "row": 1, "by": 2, "names": [3]}, []),
        ({"tag": "jump", "row": 1, "by": 2}, []),
        ({"tag": ["move"]}, []),
        ({"row": 1, "by": 2}, []),
        ("move", []),
    ],
)
def test_a_handler_gets_only_what_its_signature_allows(message, calls):
    made = []

    def move(row: int, by: float, names: list[str] | None = None):
        made.append((row, by, names))

    dispatch({"move": move}, message)
    assert made == calls


def test_every_part_ignores_malformed_messages(visitor):
    user = visitor("mcycle")
    request = user.session.fitting.request
    for part in parts_of(user.session):
        messages = [None, {}, {"tag": "nonsense"}]
        for tag, handler in part.handlers().items():
            if names := inspect.signature(handler).parameters:
                messages += [{"tag": tag}, {"tag": tag, **dict.fromkeys(names, object())}]
        for message in messages:
            part.receive(message)
    user.settle()
    assert user.session.fitting.request is request
    assert user.session.notices.problem is None


def test_an_ignored_message_still_has_its_ticket_answered(visitor):
    session = visitor("mcycle").session
    Stage(session).receive({"tag": "zoom", "card": "fit", "ranges": {"x": [1]}, "ticket": 4})
    assert session.fitting.answered == 4
    assert not session.fitting.request.zooms


def test_every_tag_that_a_script_names_has_a_handler(visitor):
    known = {tag for part in parts_of(visitor("mcycle").session) for tag in part.handlers()}
    scripts = "".join(path.read_text(encoding="utf-8") for path in asset("js").rglob("*.js"))
    assert set(re.findall(r'\btag: "(\w+)"', scripts)) - known == {"connect", "ping"}
