"""Tests any labels of a model's rows, such as a table's other columns, as subjects."""

from typing import TYPE_CHECKING, Any

import numpy as np

from engine.core.abilities import Ability
from engine.core.arrays import Array, Indices
from engine.core.noise.checks.diagnosis import is_checked
from engine.core.noise.checks.subjects import Agreement, agreement_by_label, agreement_by_stretch

if TYPE_CHECKING:
    from engine.core.model import Model

MOST_ROWS = 20_000
# Labels fill stretches of a curve if they stay the same for this many rows on average.
SHORTEST_STRETCH = 3


def can_seek_subjects(model: "Model[Any]") -> bool:
    if model.noise.subjects or model.can(Ability.CORRELATION):
        return False
    return is_checked(model) and not model.residuals_to_check.are_negligible


class LabelTest:
    """It looks at the ``rows`` alone, so labels are given for those."""

    def __init__(self, model: "Model[Any]") -> None:
        residuals = model.residuals_to_check
        self.rows = residuals.sample(MOST_ROWS)
        self._sampled_share = len(self.rows) / model.n
        self._is_curve = model.can(Ability.PLACES) and len(model.data.x.names) == 1
        if self._is_curve:
            # Ties are broken at random, since a file often lists a site's rows by subject.
            x = model.data.x.values[self.rows, 0]
            order = np.lexsort((np.random.default_rng(0).random(len(x)), x))
            self.rows, self._x = self.rows[order], x[order]
        self._residuals, self._response = residuals.standardised_at(self.rows), residuals.response[self.rows]

    def agreement(self, labels: Indices, *, tries: int, codes: Array | None) -> Agreement | None:
        """Takes the arguments of ``agreement_by_label``. A row whose label is −1 has none, and is passed over."""
        has_label = labels >= 0
        labels = labels[has_label]
        if self._is_curve and SHORTEST_STRETCH * (1 + np.count_nonzero(np.diff(labels))) <= len(labels):
            return agreement_by_stretch(labels, self._x[has_label], self._response[has_label], tries=tries)
        return agreement_by_label(
            labels, self._residuals[has_label], tries=tries, sampled_share=self._sampled_share, codes=codes
        )
