"""Sensible columns for a model, when the user has not yet chosen them."""

from collections.abc import Sequence

from engine.constrained.classes import MAX_CLASSES
from splineviz.catalog.common import COVARIATES, TRUTH, WEIGHTS
from splineviz.catalog.entry import ModelEntry
from splineviz.catalog.likely_columns import (
    is_bookkeeping,
    is_label,
    is_named_as_group,
    likely_predictors,
    likely_response,
)
from splineviz.catalog.side_columns import side_columns
from splineviz.data.dataset import Dataset, Roles
from splineviz.data.geography import in_map_order

MOST_GROUPS = 12


def guess_columns(
    entry: ModelEntry, dataset: Dataset, chosen: Roles, reserved_too: Sequence[str] = ()
) -> Roles:
    """Keeps what of ``chosen`` this model can use, and fills its other required roles from the table."""
    columns = {
        role.name: tuple(name for name in chosen.get(role.name, ()) if name in dataset.names_of(role.kinds))
        for role in entry.roles
    }
    reserved = {*chosen.get(WEIGHTS.name, ()), *chosen.get(TRUTH.name, ()), *reserved_too}
    filled = [name for name in dataset.names_of(["number"]) if dataset.frame[name].notna().any()]
    measured = [name for name in filled if not is_bookkeeping(dataset, name)]
    candidates = [
        name
        for name in (measured if len(measured) + len(dataset.names_of(["date"])) > 1 else filled)
        if name not in reserved
    ]

    _keep_a_suitable_response(entry, dataset, columns, filled, reserved)
    if not columns["y"]:
        unreserved = [name for name in filled if name not in reserved]
        columns["y"] = likely_response(dataset, _spare(candidates, columns), unreserved)
    varying = [name for name in candidates if dataset.frame[name].min() < dataset.frame[name].max()]
    side, spare = side_columns(dataset, dataset.names), _spare(varying, columns)
    spare = [name for name in spare if name not in side] or ([] if columns["x"] else spare)
    columns["x"] = _predictors(entry, dataset, columns["x"], spare)
    for role in entry.roles:
        if role.required and not columns[role.name]:
            names = dataset.names_of(["text"]) if role.text == "labels" else []
            if role.text == "indicators":
                texts = [name for name in dataset.names_of(["text"]) if name not in reserved]
                usable = [name for name in (*varying, *texts) if name not in side]
                names = _likely_covariates(dataset, _spare(usable, columns))
            else:
                names = names or _spare(varying, columns)
            columns[role.name] = tuple(names[:1])
    return {role: names for role, names in columns.items() if names}


def guess_categories(dataset: Dataset, columns: Roles, chosen: Roles) -> tuple[str, ...]:
    """Returns the covariates that the guess added, and whose numbers only name groups."""
    guessed = [
        name for name in columns.get(COVARIATES.name, ()) if name not in chosen.get(COVARIATES.name, ())
    ]
    numbers = [name for name in guessed if dataset.kind(name) == "number"]
    return tuple(name for name in numbers if is_named_as_group(name) and dataset.frame[name].nunique() > 2)


def _likely_covariates(dataset: Dataset, spare: list[str]) -> list[str]:
    """Returns the amounts and the columns of a few groups. One that names each subject or row is neither."""

    def is_identifier(name: str) -> bool:
        is_labels = dataset.kind(name) == "text" or is_label(dataset, name)
        return is_labels and not 2 <= dataset.frame[name].nunique() <= MOST_GROUPS

    return [name for name in spare if not is_identifier(name)]


def _spare(candidates: list[str], columns: Roles) -> list[str]:
    taken = {name for names in columns.values() for name in names}
    return [name for name in candidates if name not in taken]


def _keep_a_suitable_response(
    entry: ModelEntry,
    dataset: Dataset,
    columns: dict[str, tuple[str, ...]],
    filled: list[str],
    reserved: set[str],
) -> None:
    """Replaces or removes a response, in ``columns``, that is not of the kind that this model needs."""
    response = next(role for role in entry.roles if role.name == "y")
    is_numeric = set(columns["y"]) <= set(filled)
    if response.text == "binary" and not is_numeric:
        columns["y"] = tuple([name for name in dataset.names if dataset.frame[name].nunique() == 2][-1:])
    elif response.text == "labels":
        labels = [name for name in dataset.names if name not in reserved and _could_be_labels(dataset, name)]
        if not set(columns["y"]) & set(labels):
            # A text column is likelier than a numeric one. Failing both, the old response draws the message.
            labels.sort(key=lambda name: name not in filled)
            columns["y"] = tuple(labels[-1:]) or columns["y"]
            columns["x"] = tuple(name for name in columns["x"] if name not in columns["y"])
            columns.pop(TRUTH.name, None)
    elif not is_numeric:
        columns.update(y=(), truth=())


def _predictors(
    entry: ModelEntry, dataset: Dataset, chosen: tuple[str, ...], spare: list[str]
) -> tuple[str, ...]:
    if entry.usual_predictors is None:
        return (*chosen, *spare)
    if not chosen:
        likely = likely_predictors(dataset, spare, entry.usual_predictors)
        return tuple(in_map_order(dataset.frame[list(likely)]))
    if len(chosen) > entry.most_predictors:
        kept = in_map_order(dataset.frame[list(chosen)]) if entry.most_predictors > 1 else chosen
        return tuple(kept[: entry.usual_predictors])
    return chosen


def _could_be_labels(dataset: Dataset, name: str) -> bool:
    column = dataset.frame[name]
    return column.head(1000).nunique() <= MAX_CLASSES and 2 <= column.nunique() <= min(
        MAX_CLASSES, len(column) / 2
    )
