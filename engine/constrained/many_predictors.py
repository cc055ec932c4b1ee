"""With many predictors, a thin plate spline's unpenalised polynomial can overfit by itself, whatever λ is."""

from dataclasses import dataclass

from engine.core.errors import Note, TooManyPredictorsError
from engine.splines.kernels.thin_plate import checked_order, polynomial_count

# From this many predictors on, 2m > d forces the order above 2.
MANY = 4
# The usual rule for an unpenalised logistic regression.
EVENTS_A_TERM = 10


@dataclass(frozen=True)
class ManyPredictors:
    """``events`` counts the rarer outcome, and ``additive_model`` says how the user gets that model."""

    predictors: int
    order: int | None
    events: float
    additive_model: str

    @property
    def overfits(self) -> bool:
        return self.predictors >= MANY and EVENTS_A_TERM * self._terms > self.events

    @property
    def explanation(self) -> str:
        return (
            f"With {self.predictors} predictors, a thin plate spline of order {self._order} leaves a polynomial "
            f"of {self._terms:,} terms unpenalised: too many for these data, so it overfits at every λ. "
            f"Use fewer predictors, or {self.additive_model}."
        )

    @property
    def notes(self) -> tuple[Note, ...]:
        return (Note("many_predictors", self.explanation, warning=True),) if self.overfits else ()

    def check_rows(self, rows: int) -> None:
        if self.predictors >= MANY and rows < self._terms + 2:
            raise TooManyPredictorsError(f"{rows:,} rows are too few. {self.explanation}")

    @property
    def _order(self) -> int:
        return checked_order(self.order, self.predictors)

    @property
    def _terms(self) -> int:
        return polynomial_count(self._order, self.predictors)
