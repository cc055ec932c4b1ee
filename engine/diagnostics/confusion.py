"""Folds for holding rows out, and the count of each class that is taken for each other."""

import numpy as np

from engine.core.arrays import Array, Indices

FOLDS, SEED = 5, 0


def stratified_folds(x: Array, codes: Indices) -> Indices:
    """Deals each class's rows evenly among the folds, in a seeded order that does not depend on the table's."""
    by_value = np.lexsort([*x.T, codes])
    shuffled = by_value[np.random.default_rng(SEED).permutation(len(codes))]
    by_class = shuffled[np.argsort(codes[shuffled], kind="stable")]
    folds = np.empty(len(codes), dtype=np.intp)
    folds[by_class] = np.arange(len(codes)) % FOLDS
    return folds


def confusion_counts(true: Indices, predicted: Indices, classes: int) -> list[list[int]]:
    """Returns a row for each true class, and a column for each predicted one."""
    return np.bincount(true * classes + predicted, minlength=classes**2).reshape(classes, classes).tolist()
