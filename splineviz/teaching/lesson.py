"""A lesson: steps that each set the controls and say what to notice."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from splineviz.analysis.recipe import Recipe
from splineviz.analysis.terrain import Rasters
from splineviz.data.dataset import Dataset
from splineviz.settings import Settings

FIGURE = re.compile(r"\{(\w+)\}")
# Before a figure's name, it means that figure as it stood when the student asked for the answer.
GUESS = "guess_"
CARDS = ("fit", "criterion", "leverage", "spectrum")


@dataclass(frozen=True)
class Step:
    text: str
    recipe: Recipe
    views: Mapping[str, str]
    settings: Settings
    selected: tuple[int, ...]
    enlarge: str = ""  # a card
    outline: tuple[str, ...] = ()  # controls, by their labels
    reveal: bool = False  # it answers the step before, and so keeps the student's λ and noise
    dataset: Dataset | None = None  # the teacher's own table, unless the recipe names an example
    rasters: Rasters = field(default_factory=dict)


@dataclass(frozen=True)
class Lesson:
    name: str
    title: str
    steps: tuple[Step, ...]

    def quotes(self, position: int) -> tuple[str, ...]:
        """Returns the figures that a step needs: its own, and those that the next will quote as the student's guess."""
        own, *following = (FIGURE.findall(step.text) for step in self.steps[position : position + 2])
        guessed = [name for names in following for name in names if name.startswith(GUESS)]
        return tuple(dict.fromkeys(name.removeprefix(GUESS) for name in (*own, *guessed)))

    def describe(self, position: int) -> dict[str, Any]:
        """Returns what the browser needs to show a step. In ``pieces``, text and the names of figures take turns."""
        step = self.steps[position]
        following = self.steps[position + 1 : position + 2]
        return {
            "title": self.title,
            "step": position,
            "count": len(self.steps),
            "pieces": FIGURE.split(step.text),
            "enlarge": step.enlarge,
            "outline": list(step.outline),
            "is_question": any(each.reveal for each in following),
            "is_answer": step.reveal,
        }
