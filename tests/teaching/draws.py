"""A lesson's step as a student can come to see it: once for each press of “New noise”."""

from dataclasses import replace

import numpy as np

from engine.core.lazy import cached_property
from splineviz.analysis.build import build_analysis
from splineviz.analysis.lab import run_lab
from splineviz.examples import find_example
from splineviz.settings import Settings
from splineviz.teaching.quotes import Quotable


def _quietly(*_):
    pass


class Draws:
    """Each member has a value for each seed, or only one if the data are real."""

    def __init__(self, step, seeds):
        self.step, self._seeds = step, seeds

    @cached_property
    def analyses(self):
        recipe = self.step.recipe
        draws = [replace(recipe.draw, seed=seed) for seed in self._seeds] if recipe.draw else [None]
        load = find_example(recipe.example).load
        return [
            build_analysis(load(draw, recipe.options), replace(recipe, draw=draw), _quietly, None, _quietly)
            for draw in draws
        ]

    @cached_property
    def fits(self):
        step = self.step
        return [
            each.entry.adjust(each.fit(step.recipe.smoothing), step.settings.fit) for each in self.analyses
        ]

    @cached_property
    def lab(self):
        """The lab draws noise of its own, so it is the same for every seed."""
        return self.lab_with()

    def lab_with(self, **settings):
        changed = Settings.from_plain(self.step.settings.to_plain() | settings)
        return run_lab(self.analyses[0], self.fits[0], changed.lab, _quietly)

    def __getitem__(self, name):
        """A figure that the text could quote."""
        lab = self.lab if name.startswith("lab_") else None
        return self.each(lambda fit: Quotable(fit, self.step.selected, lab).readings([name])[name].value)

    def each(self, measure, **smoothing):
        """Of the fit on show, or of the one at another λ."""
        return np.array([measure(fit.model.fit(**smoothing) if smoothing else fit) for fit in self.fits])

    def dragged(self, measure, stops=9):
        """From the slider's left end to its right, with a row for each seed."""
        ends = [fit.model.curve().log10_nlam[[0, -1]] for fit in self.fits]
        return np.array(
            [
                [measure(fit.model.fit(log10_nlam=place)) for place in np.linspace(*own, stops)]
                for fit, own in zip(self.fits, ends, strict=True)
            ]
        )
