import queue
from dataclasses import replace

import pytest

from splineviz.analysis.recipe import Recipe
from splineviz.analysis.saved import Saved
from splineviz.examples import EXAMPLES
from splineviz.ui.state.session import Session


class Visitor:
    """A session with a hand-cranked event loop in place of a page."""

    def __init__(self, example, draw=None):
        self.callbacks = queue.Queue()
        recipe = Recipe.of_example(EXAMPLES[example])
        self.session = Session(self.callbacks.put, Saved(replace(recipe, draw=draw or recipe.draw)))
        self.settle()

    def settle(self):
        while self.session._job or not self.callbacks.empty():
            self.callbacks.get(timeout=60)()
        return self.session.scene


@pytest.fixture
def visitor():
    return Visitor
