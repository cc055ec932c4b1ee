"""How often each class is taken for each other, in rows that were held out and in the fitted ones."""

from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from engine.core.abilities import Ability
from engine.core.arrays import Indices
from engine.core.errors import InputError, Progress, no_progress
from engine.core.fit import Fit
from engine.diagnostics.confusion import FOLDS, confusion_counts, stratified_folds
from splineviz.analysis.build import Analysis, build_on
from splineviz.analysis.prepared import Prepared
from splineviz.analysis.recipe import Smoothing
from splineviz.analysis.table_fit import TableFit
from splineviz.data.filters import written


@dataclass(frozen=True, kw_only=True)
class Confusion:
    """Each table has a row for each true class, and a column for each predicted one."""

    classes: list[str]
    held_out: list[list[int]]
    fitted: list[list[int]]
    folds: int
    lambda_chosen_again: bool
    method: str  # what was held out, in words


def has_classes(analysis: Analysis) -> bool:
    """Says whether each row is of one class, as for class probabilities and a 0/1 response."""
    model = analysis.model
    return model.can(Ability.CLASSES) or (model.can(Ability.LINK) and cast(Any, model).response.is_binary)


def confusion_of(table_fit: TableFit, progress: Progress = no_progress) -> Confusion:
    """Builds the model again for each fold, so it costs several times what the fit did."""
    analysis, fit = table_fit.analysis, table_fit.fit
    codes = _codes(analysis)
    labels = analysis.rows.given[analysis.response.name].iloc[np.unique(codes, return_index=True)[1]]
    classes = [written(label) for label in labels]
    if (sizes := np.bincount(codes)).min() < 2:
        raise InputError(
            f"The class “{classes[sizes.argmin()]}” has one row, so no fit without that row could predict it. "
            "Leave it out, or merge it with another class."
        )
    folds, predicted = stratified_folds(analysis.values("x"), codes), np.empty_like(codes)
    smoothing = Smoothing(criterion=fit.criterion) if fit.criterion else Smoothing(lam=fit.lam)
    for fold in np.unique(folds):
        progress("Holding rows out", fold / FOLDS)
        refit = _refit(table_fit, np.flatnonzero(folds != fold), smoothing)
        predicted[folds == fold] = _likeliest(analysis, refit, np.flatnonzero(folds == fold))
    return Confusion(
        classes=classes,
        held_out=confusion_counts(codes, predicted, len(classes)),
        fitted=confusion_counts(codes, _likeliest(analysis, fit, np.arange(len(codes))), len(classes)),
        folds=FOLDS,
        lambda_chosen_again=fit.criterion is not None,
        method=_method(fit),
    )


def _codes(analysis: Analysis) -> Indices:
    y = analysis.model.y
    return y.argmax(axis=1) if y.ndim == 2 else y.astype(np.intp)


def _refit(table_fit: TableFit, rows: Indices, smoothing: Smoothing) -> Fit:
    whole = table_fit.analysis
    kept = replace(whole.rows.only(rows), conditions=())
    try:
        part = build_on(Prepared(whole.dataset, whole.recipe, whole.entry, kept))
        return whole.entry.adjust(part.fit(smoothing), table_fit.settings.fit)
    except InputError as error:
        raise InputError(f"The model cannot be fitted with one row in {FOLDS} held out. {error}") from None


def _likeliest(analysis: Analysis, fit: Fit, rows: Indices) -> Indices:
    covariates = analysis.values("covariates")[rows] if analysis.variables("covariates") else None
    chances = fit.predict(analysis.values("x")[rows], covariates)
    return chances.argmax(axis=1) if chances.ndim == 2 else (chances > 0.5).astype(np.intp)


def _method(fit: Fit) -> str:
    of_lambda = "λ held at the value that was given"
    if fit.criterion:
        of_lambda = f"λ chosen again by {fit.model.criterion_names[fit.criterion]}"
    return (
        f"Each class's rows were dealt at random into {FOLDS} folds, with a fixed seed. Each fold was given its "
        f"likeliest classes by a new fit to the other {FOLDS - 1}, with {of_lambda}."
    )
