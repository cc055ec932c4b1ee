import queue
from dataclasses import replace

import pytest

from splineviz.analysis.recipe import Recipe
from splineviz.analysis.saved import Saved
from splineviz.examples import EXAMPLES
from splineviz.ui.runtime.shared import SHARED
from splineviz.ui.state.session import Session


class Visitor:
    """A session with a hand-cranked event loop in place of a page."""

    def __init__(self, example, draw=None):
        self.callbacks = queue.Queue()
        recipe = Recipe.of_example(EXAMPLES[example])
        self.session = Session(self.callbacks.put, Saved(replace(recipe, draw=draw or recipe.draw)))
        self.settle()

    def turn(self):
        self.callbacks.get(timeout=60)()

    def settle(self):
        while self.session.is_busy or not self.callbacks.empty():
            self.turn()
        return self.session.scene


@pytest.fixture
def visitor():
    SHARED.clear()
    return Visitor
