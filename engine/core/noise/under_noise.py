"""The part of every model that learns its noise, holds it, and answers for it at new points."""

import copy
from abc import ABC, abstractmethod
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar, Self, cast

import numpy as np
from numpy.typing import ArrayLike

from engine.core.abilities import Ability, Lacks, refusal
from engine.core.arrays import Array, read_only
from engine.core.errors import InputError, Progress, share_of
from engine.core.noise.arguments import Kinds, Periods, needed_abilities
from engine.core.noise.description import PLAIN, Noise
from engine.core.noise.learning import learn_noise, solve_counted
from engine.core.noise.outlier_search import OutlierSearch
from engine.core.noise.season import Season
from engine.core.training_data import TrainingData

if TYPE_CHECKING:
    from engine.core.model import Model

SHARE_FOR_LEARNING = 0.8


class UnderNoise(ABC):
    """A model that takes noise reads its data and calls ``_solve_with``. Any other calls ``_refuse_noise``."""

    lacks: ClassVar[Lacks]
    criteria: tuple[str, ...]
    default_criterion: str

    data: TrainingData
    n: int
    weights: Array  # those given, times any that were learnt. A row that is set aside has none
    noise: Noise = PLAIN
    _given_weights: Array | None = None

    @abstractmethod
    def can(self, ability: Ability) -> bool: ...

    @abstractmethod
    def require(self, ability: Ability) -> None: ...

    @property
    @abstractmethod
    def mean_covariates(self) -> Array | None: ...

    @abstractmethod
    def _copy(self) -> Self: ...

    @property
    def given_weights(self) -> Array:
        return self.weights if self._given_weights is None else self._given_weights

    @property
    def counted_rows(self) -> int:
        """Returns the number of rows that are not set aside as outliers, which is the n of V and σ̂."""
        return self.n - len(self.noise.set_aside)

    @property
    def season(self) -> Season | None:
        return self.noise.season

    def season_at(self, x: Array) -> Array:
        """Returns the season's columns at these points. Without a season there are none."""
        return self.season.columns(x[:, 0]) if self.season else np.empty((len(x), 0))

    def without_season(self) -> Self:
        """Returns a solver whose fits predict the trend alone."""
        if self.season is None:
            return self
        model = copy.copy(self)
        model.noise = replace(self.noise, season=self.season.hidden())
        return model

    def places_at(self, x: Array) -> Array | None:
        """Returns coordinates in which like points are near one another, or None if the predictors are a design."""
        return x if self.can(Ability.PLACES) else None

    def relative_noise(self, x: ArrayLike, covariates: ArrayLike | None = None) -> Array:
        """Returns the noise's sd at new points of weight 1, as a multiple of σ. It is the same at every λ."""
        points = self.data.x.like(x, "x")
        if self.noise.spread is None:
            return np.ones(len(points))
        return np.sqrt(
            self.noise.spread.variance_at(self.places_at(points), points, self.or_means(covariates))
        )

    def relative_scatter(self, x: ArrayLike, covariates: ArrayLike | None = None) -> Array:
        """Returns the same for a new observation about the fit, which includes its new subject's offset."""
        return np.sqrt(self.relative_noise(x, covariates) ** 2 + self.noise.subject_ratio)

    def or_means(self, covariates: ArrayLike | None) -> ArrayLike | None:
        """Returns the covariates, or their means if none are given."""
        return self.mean_covariates if covariates is None else covariates

    def outlier_search(self) -> OutlierSearch:
        raise NotImplementedError

    def likeliest_subject_ratio(self) -> float:
        """Returns the variance of the subjects' offsets over σ², by GML."""
        raise NotImplementedError

    def _whiten(self, counted: Array) -> Array:
        """Returns the counted rows' values as rows whose errors are independent and of one size."""
        return np.sqrt(self.weights[self.noise.counted]) * counted

    def _check_noise(self, asked: Noise) -> None:
        self.noise = asked
        for ability in asked.needs:
            self.require(ability)

    def _refuse_noise(
        self, *, noise: Kinds = None, subject: ArrayLike | None = None, season: Periods = None
    ) -> None:
        """Serves a model that takes only plain noise, and gives the reason if it was asked for another."""
        for ability in needed_abilities(noise=noise, subject=subject, season=season):
            raise InputError(refusal(ability.value, self.lacks[ability]))

    def _take_noise(self, noise: Noise) -> None:
        """Sets the weights and the criteria that this noise calls for. The model must then be solved."""
        if noise.is_plain:
            return
        self.noise, self._given_weights = noise, self.given_weights
        self.weights = read_only(noise.reweighted(self._given_weights))
        self.default_criterion = "gml"
        if noise.subjects:
            # That criterion leaves out one row at a time, which the subject's other rows would flatter.
            self.criteria = tuple(name for name in self.criteria if name != "ocv")

    def _solve_with(self, asked: Noise, progress: Progress) -> None:
        """Learns the noise on copies of this model, and then solves this one. The data must have been read."""

        def solved_copy(noise: Noise, progress: Progress) -> "Model[Any]":
            return cast("Model[Any]", self._copy()._solved_under(noise, progress))

        self._check_noise(asked)
        noise = asked
        if not asked.is_plain:
            noise = learn_noise(asked, solved_copy, share_of(progress, 0, SHARE_FOR_LEARNING))
            progress = share_of(progress, SHARE_FOR_LEARNING, 1)
        solve_counted(self._solved_under, noise, progress)

    def _solved_under(self, noise: Noise, progress: Progress) -> Self:
        self._take_noise(noise)
        self._solve(progress)
        return self

    def _solve(self, progress: Progress) -> None:
        """Does the costly work for the counted rows, with the weights as they now are."""
        raise NotImplementedError
