"""Models with further parameters that the criterion chooses along with λ."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, Self

from engine.core.abilities import no_new_response, revised
from engine.core.errors import Progress, no_progress
from engine.core.inputs import as_choice
from engine.linear.model import LinearFitType, LinearModel

TUNING_CRITERIA = ("gml", "gcv")


class TunedModel(LinearModel[LinearFitType]):
    """``fit("gcv")`` and ``fit("gml")`` choose those parameters afresh, and ``fit.model`` then holds them.

    Any other way of choosing λ leaves them as they are, so that a drag reuses one spectrum.
    """

    lacks = revised(
        LinearModel.lacks, loses=no_new_response("its other parameters are chosen from the response.")
    )
    default_criterion = "gml"
    tuning: str

    def fit(self, criterion: str | None = None, **way: Any) -> LinearFitType:
        is_manual = any(way.get(name) is not None for name in ("lam", "edf", "log10_nlam", "rss"))
        model = self if is_manual else self.tuned_by(criterion)
        return LinearModel.fit(model, criterion, **way)

    def is_tuned_by(self, criterion: str | None) -> bool:
        wanted = criterion or self.default_criterion
        return wanted not in TUNING_CRITERIA or wanted == self.tuning

    def tuned_by(self, criterion: str | None, progress: Progress = no_progress) -> Self:
        if self.is_tuned_by(criterion):
            return self
        wanted = criterion or self.default_criterion
        if wanted not in self._siblings:
            sibling = self._copy()
            sibling.tuning = wanted
            sibling._tune(progress)
            self._siblings[wanted] = sibling
        return self._siblings[wanted]

    @property
    def chosen_options(self) -> Mapping[str, Any]:
        return {"tuning": self.tuning}

    def _start_tuning(self, criterion: str, progress: Progress) -> None:
        self.tuning = self.default_criterion = as_choice(criterion, "The tuning criterion", TUNING_CRITERIA)
        self._siblings: dict[str, Any] = {criterion: self}
        self._tune(progress)
        progress("Decomposed", 1.0)

    @abstractmethod
    def _tune(self, progress: Progress) -> None:
        """Chooses the parameters by ``self.tuning``, and decomposes."""
