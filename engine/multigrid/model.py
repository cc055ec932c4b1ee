"""The thin plate spline of order 2 for very many points, in one or two dimensions (Hancock 2002)."""

from collections.abc import Callable
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from engine.core.abilities import NOISE_BY_WEIGHTS, Ability, revised
from engine.core.arrays import Array
from engine.core.choice import Rule
from engine.core.derivatives import Derivative, derivative_name, why_spline_has_no_error
from engine.core.errors import InputError, Progress, no_progress
from engine.core.inputs import as_choice, as_columns, as_weights, as_whole_number, axis_divisors
from engine.core.model import Model
from engine.core.noise.arguments import Kinds, Periods, asked_noise
from engine.core.noise.outlier_search import OutlierSearch
from engine.core.search import Minimum, find_root, refined_minima
from engine.core.spread import check_spread
from engine.core.training_data import TrainingData
from engine.multigrid import ladder as ladders
from engine.multigrid import limits, mingcv
from engine.multigrid.fit import MultigridFit, MultigridProbe, MultigridSlopeProbe
from engine.multigrid.grid import COARSEST
from engine.multigrid.grid_rows import GridRows
from engine.multigrid.ladder import GridReport, Ladder
from engine.multigrid.level import Level, MultigridCurve, distinct
from engine.multigrid.probes import probe_count
from engine.splines.covariates import Covariates
from engine.splines.thin_plate import PartialSpline, ThinPlate

MAX_COVARIATES = 20
FIRST_GRID = 16
# A λ may be this many decades below the curves.
FURTHEST_BELOW = 3
# Seeking a given RSS or edf below the solved range: the most solves, and the relative miss that will do.
MAX_ROOT_SOLVES, ROOT_TOLERANCE = 10, 1e-3


class Multigrid(Model[MultigridFit]):
    """Approximates ``ThinPlate``, or with ``covariates`` ``PartialSpline``, by B-splines on nested grids.

    The grid is refined until the fit stops changing, or to ``cells`` along its longer side if that is given.
    ``solver="mingcv"`` runs Hancock's own iteration on small grids. ``preview(model)`` is called with the
    model on each grid before the last. The other options are those of ``ThinPlate``.
    """

    _fit_type = MultigridFit
    lacks = revised(
        Model.lacks,
        gains=[
            Ability.GRID,
            Ability.LEAVE_ONE_OUT,
            Ability.OUTLIERS,
            Ability.DUPLICATE_ROWS,
            Ability.COVARIATES,
            Ability.MATCHED_RSS,
            Ability.COST_FACTOR,
            *NOISE_BY_WEIGHTS,
        ],
        loses={
            Ability.SPECTRUM: "it is solved without one. The model's grids show what it leaves out.",
            Ability.SUBJECTS: "an offset would tie distant cells together. Use a thin plate spline, on knots.",
        },
    )
    criteria = ("gcv", "gml", "discrepancy")

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        *,
        covariates: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        scale: str = "none",
        cells: int | None = None,
        solver: str = "multigrid",
        noise: Kinds = None,
        subject: ArrayLike | None = None,
        season: Periods = None,
        truth: ArrayLike | None = None,
        progress: Progress | None = None,
        preview: Callable[[Self], None] | None = None,
    ) -> None:
        self.x = as_columns(x, "x")
        self.n, dimension = self.x.values.shape
        response = self._read_response(y, truth)
        self.weights = as_weights(weights, self.n)
        self.covariates = Covariates(covariates, self.n)
        self.coefficient_names = self.covariates.names
        self.data = TrainingData(x=self.x, y=response, covariates=self.covariates.columns)
        self.divisors, self.divided_by = axis_divisors(self.x.values, scale), scale
        self._uses_mingcv = as_choice(solver, "The solver", ("multigrid", "mingcv")) == "mingcv"
        self._check_shape(self._uses_mingcv)
        self._data_notes = check_spread(self.x)
        self.smoothest = self.covariates.added_to("a straight line" if dimension == 1 else "a plane")
        self._asked_cells = cells
        self._preview: Callable[[Any], None] | None = preview
        self._solve_with(
            asked_noise(self.x, noise=noise, subject=subject, season=season), progress or no_progress
        )

    @property
    def grids(self) -> tuple[GridReport, ...]:
        """Returns a report on each grid solved, coarse to fine."""
        return tuple(rung.report for rung in self.ladder.rungs)

    @property
    def finest_cells(self) -> int:
        return (ladders.FINEST_FOR_MINGCV if self.ladder.uses_mingcv else ladders.FINEST)[
            self.sample.dimension
        ]

    @property
    def why_no_rougher(self) -> str:
        """The range of λ always ends at a limit of the grid or of edf, and never at λ = 0 itself."""
        return limits.why_no_rougher(self)

    def with_cells(self, cells: int | None, progress: Progress | None = None) -> Self:
        """Returns the model on another grid. Those already solved are shared, and only finer ones cost anything."""
        model = self._copy()
        model._refine(cells, progress or no_progress, None)
        return model

    def exact(self, progress: Progress | None = None) -> ThinPlate:
        """Returns the dense spline that this approximates, on the scaled predictors and the counted rows."""
        counted = self.noise.counted
        x, y, weights = self.x.values[counted] / self.divisors, self.y[counted], self.weights[counted]
        if self.coefficient_names:
            covariates = self.covariates.centred[counted] + self.covariates.means
            return PartialSpline(x, y, covariates, order=2, weights=weights, progress=progress)
        return ThinPlate(x, y, order=2, weights=weights, progress=progress)

    @property
    def mean_covariates(self) -> Array | None:
        return self.covariates.mean_row

    def curve(self) -> MultigridCurve:
        return self.level.curve

    def edf_at(self, log10_nlam: float) -> float:
        return float(self.level.edf(np.array([log10_nlam]))[0])

    def score(self, rule: Rule, log10_nlam: Array) -> Array:
        if rule.criterion == "discrepancy":
            return self.level.rss(log10_nlam) / self.sample.n
        return super().score(rule, log10_nlam) if rule.cost == 1 else self.level.gcv(log10_nlam, rule.cost)

    def minima(self, rule: Rule) -> tuple[Minimum, ...]:
        if rule.criterion == "discrepancy":
            return (self._solved_root(lambda level, t: level.rss(t) / self.sample.n, rule.sigma**2),)
        if rule.cost != 1:
            return self._minima_with_cost(rule)
        if rule.criterion == "gcv" and (run := self.rung.run):
            return (Minimum(run.log10_nlam, run.scores.gcv),)
        return super().minima(rule)

    def draft(self, log10_nlam: float) -> MultigridFit:
        return self.fit(log10_nlam=log10_nlam)._variant(is_draft=True)

    def probe(
        self, x: ArrayLike, covariates: ArrayLike | None = None, progress: Progress = no_progress
    ) -> MultigridProbe:
        progress("Evaluating the fit", 0.0)
        return MultigridProbe(self, *self.new_points(x, covariates))

    def new_points(self, x: ArrayLike, covariates: ArrayLike | None) -> tuple[Array, Array]:
        """Returns the points' places on the grid, and their covariates less those columns' planes."""
        sample = self.sample
        points = sample.place_new(self.x.like(x, "x") / self.divisors)
        trend = sample.linear(points) @ sample.planes[1 : sample.fitted_count].T
        return points, self.covariates.at(covariates, len(points)) - trend

    def why_no_derivative(self, order: int = 1) -> str | None:
        if order == 1:
            return None
        return (
            f"it is made of quadratic pieces, which have no {derivative_name(order)} at the edges of their cells. "
            "Use the thin plate spline."
        )

    def why_no_derivative_error(self, order: int = 1) -> str | None:
        remedy = "Use a thin plate spline of order m = 3, on knots if there are many sites."
        return self.why_no_derivative(order) or why_spline_has_no_error(
            order, 2, self.sample.dimension, remedy
        )

    def probe_per_step(
        self, x: ArrayLike, derivative: Derivative, progress: Progress, once: bool
    ) -> tuple[MultigridSlopeProbe, float]:
        progress("Evaluating the fit", 0.0)
        points, along = self.new_points(x, self.mean_covariates)[0], self.sample.grid_axis(derivative.axis)
        return MultigridSlopeProbe(self, points, along), float(self.divisors[derivative.axis])

    def _solve(self, progress: Progress) -> None:
        if self.coefficient_names:
            plane = np.column_stack([np.ones(self.n), self.x.values - self.x.values.mean(axis=0)])
            self.covariates.check_beside(plane[self.noise.counted], self.noise.counted)
        self.sample = self._grid_rows()
        self.ladder = Ladder(self.sample, self._uses_mingcv, {})
        # The callback is not kept, so that the model can be pickled.
        preview, self._preview = self._preview, None
        self._refine(self._asked_cells, progress, preview)

    def _grid_rows(self) -> GridRows:
        probes, counted = 0, self.noise.counted
        if self._uses_mingcv:
            probes = mingcv.PROBES
        elif len(self.x.names) > 1:
            probes = probe_count(self.counted_rows)
        return GridRows(
            self.x.values[counted] / self.divisors,
            self.y[counted],
            self.weights[counted],
            self.covariates.centred[counted],
            None if self.truth is None else self.truth[counted],
            probes,
            balanced=not self._uses_mingcv,
        )

    def outlier_search(self) -> OutlierSearch:
        null_size = self.sample.null_size
        return OutlierSearch(
            self.x.values, self.y, self.weights, self._stiff_fit, null_size=null_size, is_costly=True
        )

    def _stiff_fit(self, y: Array, most_edf: float) -> MultigridFit:
        model = self
        if y is not self.y:
            model = type(self)(
                self.x,
                y,
                covariates=self.data.covariates,
                weights=self.weights,
                scale=self.divided_by,
                cells=self.cells,
            )
        place = model.curve().stiff_place(most_edf)
        # A λ below those that were solved would cost a further solve.
        return model.fit(log10_nlam=max(place, model.level.solved[0]))

    def _minima_with_cost(self, rule: Rule) -> tuple[Minimum, ...]:
        curve = self.curve()
        grid = curve.log10_nlam[rule.cost * curve.edf < self.sample.n]
        if len(grid) < 3:
            raise InputError(f"A GCV cost factor of {rule.cost:g} is too large for {self.n} rows. Lower it.")
        return distinct(refined_minima(partial(self.score, rule), grid, self.score(rule, grid), 1e-6))

    def _solved_root(self, rising: Callable[[Level, Array], Array], target: float) -> Minimum:
        """Runs OPTRSS. Below the solved range a score is extrapolated, so the root is sought again after a
        solve there.
        """
        level, (lowest, highest) = self.level, self._search_range()
        for _ in range(MAX_ROOT_SOLVES):
            span = max(level.curve.log10_nlam[0], lowest - FURTHEST_BELOW), highest
            root = find_root(partial(rising, level), target, span, span)
            level = self.fit(log10_nlam=root.log10_nlam).level
            reached = float(rising(level, np.array([root.log10_nlam]))[0])
            if level is self.level or abs(reached - target) <= ROOT_TOLERANCE * abs(target):
                return root
            if (
                root.limit
                and reached > target
                and max(level.curve.log10_nlam[0], lowest - FURTHEST_BELOW) > span[0] - 0.1
            ):
                break
        return Minimum(root.log10_nlam, reached, "lower")

    def _match_rss(self, rss: float) -> float:
        root = self._solved_root(lambda level, t: level.rss(t), rss)
        if root.limit == "lower":
            raise InputError(
                f"RSS goes no lower than {root.value:.6g} here, so {rss:g} is out of reach. {self.why_no_rougher}"
            )
        return super()._match_rss(rss) if root.limit else root.log10_nlam

    def _match_edf(self, edf: float) -> float:
        root = self._solved_root(lambda level, t: -level.edf(t), -edf)
        if root.limit == "lower" and edf > 1e-3 - root.value:
            raise InputError(
                f"edf can run from {self.sample.null_size} to {round(-root.value, 2):g} here, so {edf:g} is out "
                f"of reach. {self.why_no_rougher}"
            )
        return super()._match_edf(edf) if root.limit == "upper" else root.log10_nlam

    def _refine(self, cells: int | None, progress: Progress, preview: Callable[[Self], None] | None) -> None:
        last = (
            self._checked_cells(cells)
            if cells is not None
            else min(self.finest_cells, ladders.FINEST_AUTOMATIC[self.sample.dimension])
        )
        first = COARSEST if self.ladder.uses_mingcv else min(FIRST_GRID, last)
        if self.ladder.rungs and self.grids[0].cells != first:
            self.ladder = Ladder(self.sample, self.ladder.uses_mingcv, self.ladder.moments)
        self.ladder = self.ladder.with_moments(last, progress)
        for position in range((last // first).bit_length()):
            if position == len(self.ladder.rungs):
                if preview and position:
                    preview(self._copy())
                self.ladder = self.ladder.climbed(first << position, progress)
            self.rung = self.ladder.rungs[position]
            self.level, self.cells = self.rung.level, self.rung.report.cells
            is_last = self.cells == last or (cells is None and self.rung.finished)
            self.notes = (*self._data_notes, limits.of_grid(self, is_last, is_automatic=cells is None))
            if is_last:
                break
        progress("Solved", 1.0)

    def _checked_cells(self, cells: int) -> int:
        allowed = [COARSEST << k for k in range((self.finest_cells // COARSEST).bit_length())]
        if as_whole_number(cells, "The number of cells", least=1) not in allowed:
            raise InputError(
                f"This solver has no grid of {cells} cells here. Choose one of {', '.join(map(str, allowed))}."
            )
        return int(cells)

    def _check_shape(self, uses_mingcv: bool) -> None:
        dimension, covariates = len(self.x.names), len(self.coefficient_names)
        if dimension > 2:
            raise InputError(
                f"Multigrid takes one or two predictors, not {dimension}. "
                "Make the others covariates, or leave them out."
            )
        if covariates > (0 if uses_mingcv else MAX_COVARIATES):
            limit = (
                "MINGCV takes no covariates"
                if uses_mingcv
                else f"Multigrid takes up to {MAX_COVARIATES} covariates"
            )
            raise InputError(
                f"{limit}, and there are {covariates}. Leave them out, or use another solver or model."
            )
        if self.n < dimension + covariates + 4:
            raise InputError(
                f"Too few points: this model needs {dimension + covariates + 4} rows, not {self.n}. Add rows."
            )

    def _checked_place(self, log10_nlam: float) -> float:
        least = self._search_range()[0] - FURTHEST_BELOW
        if log10_nlam < least:
            raise InputError(
                f"That λ is too small for this grid. Use {10**least / self.n:.2g} or more, or more cells."
            )
        return super()._checked_place(log10_nlam)
