"""``splineviz fit``: a fit without the page."""

import argparse
import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from engine.core.choice import CRITERION_NAMES
from engine.core.errors import InputError
from splineviz.analysis.build import build_analysis
from splineviz.analysis.recipe import Recipe, Smoothing
from splineviz.analysis.rescaling import loggable
from splineviz.analysis.results import row_table
from splineviz.analysis.saved import Saved
from splineviz.catalog import MODELS
from splineviz.cli.arguments import Parser, add_reading_flags, flag, read_file
from splineviz.data.dataset import Dataset
from splineviz.data.filters import Where
from splineviz.data.labels import guess_label
from splineviz.data.row_edits import RowEdit
from splineviz.data.scales import LOG, SCALES
from splineviz.examples import find_example
from splineviz.export.summary import summary, summary_text
from splineviz.export.tables import to_csv

ROLES = {role.name: role for entry in reversed(MODELS.values()) for role in entry.roles}
OPTIONS = {option.name: option for entry in reversed(MODELS.values()) for option in entry.options}


def _parser() -> Parser:
    parser = Parser(prog="splineviz fit", description="Fit a table and print the result.", allow_abbrev=False)
    parser.add_argument(
        "file",
        metavar="FILE",
        help="a table, a workbook or a saved analysis; - for standard input",
    )
    add_reading_flags(parser)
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
    parser.add_argument(
        "--test-null", action="store_true", help="test whether the unpenalised terms are enough"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--out", type=Path, metavar="CSV", help="write the fitted rows here")
    return parser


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
        if "=" not in text:
            raise InputError(f"--where takes COLUMN=VALUE, and “{text}” has no “=”.")
        # A column's name may hold the sign too.
        typed = max(
            (name for name in dataset.names if text.startswith(f"{name}=")),
            key=len,
            default=text.split("=")[0],
        )
        name = dataset.find(typed)
        where[name] = (*where.get(name, ()), text[len(typed) + 1 :])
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


def run_fit(argv: Sequence[str]) -> None:
    arguments = _parser().parse_args(argv)
    opened = read_file(arguments)
    start = Saved(Recipe("tps", {}), opened) if isinstance(opened, Dataset) else opened
    dataset = start.dataset or find_example(str(start.recipe.example)).load(
        start.recipe.draw, start.recipe.options
    )
    recipe = _recipe(arguments, dataset, start.recipe)
    recipe = _with_label_and_logs(arguments, dataset, recipe, is_saved=start is opened)
    if (
        arguments.out
        and arguments.out.exists()
        and arguments.file != "-"
        and arguments.out.samefile(arguments.file)
    ):
        raise InputError("--out names the file being read, which would be lost. Choose another name.")
    analysis = build_analysis(dataset, recipe)
    entry, fit = analysis.entry, analysis.fit(recipe.smoothing)
    if start.settings:
        fit = entry.adjust(fit, start.settings)
    test = None
    if arguments.test_null:
        if (linear := entry.abilities.ridge_form(fit.model)) is None:
            raise InputError(f"--model {entry.name} has no test of the null model. Leave --test-null out.")
        test = linear.null_test()
    if arguments.out:
        try:
            arguments.out.write_bytes(to_csv(row_table(analysis, fit)))
        except OSError as error:
            raise InputError(
                f"Cannot write {arguments.out}: {error.strerror}. Choose another path."
            ) from None
    print(
        json.dumps(summary(analysis, fit, test), allow_nan=False)
        if arguments.json
        else summary_text(analysis, fit, test)
    )
