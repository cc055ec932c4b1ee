"""The flags that say what to fit, and the recipe that they make."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from engine.core.choice import CRITERION_NAMES
from engine.core.errors import InputError
from splineviz.analysis.recipe import Recipe, Smoothing
from splineviz.analysis.rescaling import loggable
from splineviz.catalog import MODELS
from splineviz.cli.arguments import Parser, column_and_value, flag
from splineviz.data.dataset import Dataset
from splineviz.data.filters import Where
from splineviz.data.labels import guess_label
from splineviz.data.row_edits import RowEdit
from splineviz.data.scales import LOG, SCALES

ROLES = {role.name: role for entry in reversed(MODELS.values()) for role in entry.roles}
OPTIONS = {option.name: option for entry in reversed(MODELS.values()) for option in entry.options}


def add_recipe_flags(parser: Parser) -> None:
    parser.add_argument("--project", action="store_true", help="project longitude and latitude to km")
    parser.add_argument(
        "--drop-rows", nargs="+", type=int, default=(), metavar="N", help="leave out these rows"
    )
    parser.add_argument(
        "--where",
        action="append",
        default=[],
        metavar="COLUMN=VALUE",
        help="use only these rows; it may be repeated",
    )
    parser.add_argument("--label", metavar="COLUMN", help='the column that names the rows; "" for none')
    parser.add_argument("--transform-y", choices=list(SCALES), help="smooth the response on this scale")
    parser.add_argument(
        "--transform-x", choices=[LOG.name], help="put on a log scale each predictor that can be"
    )
    parser.add_argument("--model", choices=list(MODELS), help="default: tps")
    for role in ROLES.values():
        parser.add_argument(flag(role.name), nargs="+" if role.many else 1, metavar="COLUMN", help=role.help)
    for option in OPTIONS.values():
        how: dict[str, Any] = (
            {"action": "store_const", "const": True} if option.kind == "flag" else {"type": option.parse}
        )
        parser.add_argument(flag(option.name), help=option.help, **how)
    way = parser.add_mutually_exclusive_group()
    way.add_argument("--select", choices=list(CRITERION_NAMES), help="the criterion that chooses λ")
    way.add_argument("--lam", type=float, help="λ itself")
    way.add_argument("--edf", type=float, help="the effective degrees of freedom wanted")
    way.add_argument("--rss", type=float, help="the weighted residual sum of squares wanted")
    parser.add_argument("--sigma", type=float, help="the known noise level, for ubr and discrepancy")
    parser.add_argument("--cost", type=float, help="the factor on edf in GCV, such as 1.4")


def recipe_of(arguments: argparse.Namespace, dataset: Dataset, start: Recipe, is_saved: bool) -> Recipe:
    return _with_label_and_logs(arguments, dataset, _recipe(arguments, dataset, start), is_saved)


def _recipe(arguments: argparse.Namespace, dataset: Dataset, start: Recipe) -> Recipe:
    """``start``, changed by the flags that were given."""
    entry = MODELS[arguments.model or start.model]
    given: dict[str, Any] = {name: value for name, value in vars(arguments).items() if value is not None}
    accepted = {role.name for role in entry.roles} | {option.name for option in entry.options}
    for name in (*ROLES, *OPTIONS):
        if name in given and name not in accepted:
            raise InputError(
                f"--model {entry.name} takes no {flag(name)}. Leave it out, or change the model."
            )
    columns = {name: chosen for name, chosen in start.columns.items() if name in accepted}
    columns |= {name: tuple(map(dataset.find, given[name])) for name in ROLES if name in given}
    for role in entry.roles:
        if role.required and role.name not in columns:
            raise InputError(
                f"--model {entry.name} needs {flag(role.name)}. The columns are: {', '.join(dataset.names)}."
            )
    if absent := set(arguments.drop_rows).difference(
        dataset.row_numbers.tolist() if arguments.drop_rows else ()
    ):
        first, last = dataset.row_numbers[[0, -1]]
        raise InputError(
            f"{dataset.title} has no row {min(absent)} of data. Its rows run from {first} to {last}."
        )
    options, smoothing = (start.options, start.smoothing) if entry.name == start.model else ({}, Smoothing())
    if {"select", "lam", "edf", "rss"} & set(given):
        smoothing = Smoothing(arguments.select, arguments.lam, arguments.edf, rss=arguments.rss)
    return replace(
        start,
        model=entry.name,
        columns=columns,
        options={**options, **{name: given[name] for name in OPTIONS if name in given}},
        smoothing=replace(smoothing, **{name: given[name] for name in ("sigma", "cost") if name in given}),
        row_edits=(*start.row_edits, *map(RowEdit, arguments.drop_rows)),
        project=start.project or arguments.project,
        where={**start.where, **_where(arguments.where, dataset)},
        transform_y=arguments.transform_y or start.transform_y,
    )


def _where(conditions: Sequence[str], dataset: Dataset) -> Where:
    where: dict[str, tuple[str, ...]] = {}
    for text in conditions:
        name, value = column_and_value(text, dataset, "--where takes COLUMN=VALUE")
        where[name] = (*where.get(name, ()), value)
    return where


def _with_label_and_logs(
    arguments: argparse.Namespace, dataset: Dataset, recipe: Recipe, is_saved: bool
) -> Recipe:
    """These depend on the columns in use. A saved analysis has no label unless it was saved with one."""
    if arguments.label is not None:
        recipe = replace(recipe, label=dataset.find(arguments.label) if arguments.label else None)
    elif not is_saved:
        recipe = replace(recipe, label=guess_label(dataset, recipe.columns))
    if arguments.transform_x:
        # If none can be logged, asking for all draws the reason.
        recipe = replace(recipe, transform_x=loggable(dataset, recipe) or recipe.columns["x"])
    return recipe
