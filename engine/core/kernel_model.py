"""Models given by a kernel and its null space, with replicates, weights and linear covariates."""

from abc import abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Array, blocks
from engine.core.covariates import Covariates
from engine.core.decomposition import Functionals, decompose_kernel
from engine.core.errors import InputError, Progress
from engine.core.inputs import Columns
from engine.core.linear_fit import LinearFit
from engine.core.linear_model import LinearFitType, LinearModel
from engine.core.sites import RowSpace, Sites


class KernelFit(LinearFit):
    model: "KernelModel[Any]"

    @property
    def coefficients(self) -> Array:
        free = self._solution[0]
        return free[len(free) - len(self.coefficient_names) :].copy()

    @property
    def coefficient_errors(self) -> Array:
        form, count = self.model.form, len(self.coefficient_names)
        picks = np.eye(form.null_space.size)[form.null_space.size - count :]
        return self.error_of(Functionals(picks, np.zeros((count, form.rows.dimension))))


class KernelModel(LinearModel[LinearFitType]):
    """A subclass sets ``x``, ``covariates``, ``weights`` and the response, then calls ``_decompose``."""

    x: Columns
    covariates: Covariates
    sites: Sites

    @abstractmethod
    def coordinates(self, x: Array) -> Array:
        """From the data's units to the coordinates that the kernel takes."""

    @abstractmethod
    def kernel(self, points: Array, sites: Array) -> Array: ...

    @abstractmethod
    def null_basis(self, points: Array) -> Array:
        """The functions that the penalty does not see, at each point. The constant comes first."""

    def kernel_diagonal(self, points: Array) -> Array | float:
        """K(x, x), which is the same everywhere for a stationary kernel."""
        site = self.sites.points[:1]
        return float(self.kernel(site, site)[0, 0])

    def new_points(self, x: ArrayLike, covariates: ArrayLike | None) -> Array:
        points = self.x.like(x, "x")
        return np.hstack([points, self.covariates.at(covariates, len(points))])

    def evaluation(self, points: Array) -> Functionals:
        dimension = len(self.x.names)
        places = self.coordinates(points[:, :dimension])
        free = np.hstack([self.null_basis(places), points[:, dimension:]])
        penalised = self.to_row_space(self.kernel(places, self.sites.points), self.form.rows)
        return Functionals(free, penalised, self.kernel_diagonal(places))

    @staticmethod
    def to_row_space(kernel: Array, rows: RowSpace) -> Array:
        """Weight a kernel's columns, in place, and add zeros for the directions within sites."""
        kernel *= rows.site_root_weights
        extra = rows.dimension - rows.sites
        return np.pad(kernel, ((0, 0), (0, extra))) if extra else kernel

    def _decompose(self, sites: Sites, tolerance: float, progress: Progress) -> None:
        self.sites = sites
        self.notes += sites.notes
        self.coefficient_names = self.covariates.names
        fixed = self.null_basis(sites.points)[sites.index]
        free = np.hstack([fixed, self.covariates.centred])
        if self.n < free.shape[1] + 2:
            raise InputError(
                f"{self.n} rows are too few: this model has {free.shape[1]} unpenalised terms and needs at "
                f"least {free.shape[1] + 2} rows. Add rows, or use fewer terms."
            )
        self.covariates.check_beside(fixed)
        rows = RowSpace(self.weights, sites.index, self.covariates.centred)
        if rows.dimension <= free.shape[1]:
            raise InputError(
                f"{rows.sites} distinct sites leave nothing to smooth once the unpenalised terms are fitted. "
                "Add sites, or use fewer covariates."
            )
        kernel = np.zeros((rows.dimension, rows.dimension))
        for block in blocks(rows.sites, rows.sites):
            progress("Building the kernel", 0.15 * block.start / rows.sites)
            values = self.to_row_space(self.kernel(sites.points[block], sites.points), rows)
            np.multiply(values, rows.site_root_weights[block, None], out=kernel[block])
        progress(f"Decomposing {rows.sites:,} sites", 0.15)
        self._set_form(decompose_kernel(rows, free, kernel, tolerance))
        progress("Decomposed", 1.0)
