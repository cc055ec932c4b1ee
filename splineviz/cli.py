"""The ``splineviz`` command."""

import argparse
import io
import json
import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NoReturn

from engine.core.choice import CRITERION_NAMES
from engine.core.errors import InputError
from engine.core.linear_model import LinearModel
from splineviz.analysis import build_analysis
from splineviz.catalog import MODELS
from splineviz.catalog.reading import READING_FIELDS
from splineviz.data.dataset import Dataset
from splineviz.data.examples import find_example
from splineviz.data.reading import file_contents, read_bytes
from splineviz.data.reading.options import ReadOptions
from splineviz.data.saved_table import is_saved_analysis
from splineviz.export.summary import summary, summary_text
from splineviz.export.tables import row_table, to_csv
from splineviz.lessons import FOLDER_VARIABLE, read_folder
from splineviz.recipe import Recipe, Smoothing
from splineviz.saved import Saved, reopen

ROLES = {role.name: role for entry in reversed(MODELS.values()) for role in entry.roles}
OPTIONS = {option.name: option for entry in reversed(MODELS.values()) for option in entry.options}


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See “{self.prog} --help”.")


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A Windows pipe cannot encode λ.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if arguments[:1] == ["fit"]:
            _fit(_fit_parser().parse_args(arguments[1:]))
        elif arguments[:1] == ["serve"]:
            from splineviz.ui.server import host

            lessons = Parser(
                prog="splineviz serve", add_help=False, allow_abbrev=False, parents=[_lessons_parser()]
            )
            own, rest = lessons.parse_known_args(arguments[1:])
            _use_lessons(own.lessons)
            host(rest)
        else:
            _open(_open_parser().parse_args(arguments))
    except InputError as error:
        print("splineviz:", " ".join(str(error).splitlines()), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


def _open_parser() -> Parser:
    parser = Parser(
        prog="splineviz",
        description="Open the dashboard on this computer.",
        epilog="Also: “splineviz fit --help” to fit without the page, “splineviz serve --help” to host it.",
        allow_abbrev=False,
        parents=[_lessons_parser()],
    )
    parser.add_argument("file", nargs="?", metavar="FILE", help="a table, or a saved analysis")
    _add_reading_flags(parser)
    parser.add_argument("--port", type=int, default=5006, help="the port to use if it is free (default 5006)")
    parser.add_argument("--no-browser", action="store_true", help="print the address, and open nothing")
    parser.add_argument(
        "--window", action="store_true", help="open a window of its own, and stop when it is closed"
    )
    return parser


def _open(arguments: argparse.Namespace) -> None:
    if not 0 <= arguments.port <= 65535:
        raise InputError(f"There is no port {arguments.port}. Choose one from 1024 to 65535.")
    _use_lessons(arguments.lessons)
    opened = _read(arguments) if arguments.file else None
    # Panel takes a second to import, which “splineviz fit” should not pay.
    from splineviz.ui.edits import for_table
    from splineviz.ui.server import run_locally

    start = Saved(for_table(opened), opened) if isinstance(opened, Dataset) else opened
    run_locally(start, arguments.port, not arguments.no_browser, arguments.window)


def _lessons_parser() -> Parser:
    parser = Parser(add_help=False)
    parser.add_argument("--lessons", type=Path, metavar="FOLDER", help="add the lessons in this folder")
    return parser


def _use_lessons(folder: Path | None) -> None:
    if folder:
        read_folder(folder)  # so that a teacher hears of a mistake now, not in class
        os.environ[FOLDER_VARIABLE] = str(folder.resolve())


def _fit_parser() -> Parser:
    parser = Parser(prog="splineviz fit", description="Fit a table and print the result.", allow_abbrev=False)
    parser.add_argument(
        "file",
        metavar="FILE",
        help="a text table, an Excel workbook or a saved analysis; - for standard input",
    )
    _add_reading_flags(parser)
    parser.add_argument("--project", action="store_true", help="project longitude and latitude to km")
    parser.add_argument("--model", choices=list(MODELS), help="default: tps")
    for role in ROLES.values():
        parser.add_argument(_flag(role.name), nargs="+" if role.many else 1, metavar="COLUMN", help=role.help)
    for option in OPTIONS.values():
        how: dict[str, Any] = (
            {"action": "store_const", "const": True} if option.kind == "flag" else {"type": option.parse}
        )
        parser.add_argument(_flag(option.name), help=option.help, **how)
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
                f"--model {entry.name} takes no {_flag(name)}. Leave it out, or change the model."
            )
    columns = {name: chosen for name, chosen in start.columns.items() if name in accepted}
    columns |= {name: tuple(map(dataset.find, given[name])) for name in ROLES if name in given}
    for role in entry.roles:
        if role.required and role.name not in columns:
            raise InputError(
                f"--model {entry.name} needs {_flag(role.name)}. The columns are: {', '.join(dataset.names)}."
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
        project=start.project or arguments.project,
    )


def _fit(arguments: argparse.Namespace) -> None:
    opened = _read(arguments)
    start = Saved(Recipe("tps", {}), opened) if isinstance(opened, Dataset) else opened
    dataset = start.dataset or find_example(str(start.recipe.example)).load(
        start.recipe.draw, start.recipe.options
    )
    recipe = _recipe(arguments, dataset, start.recipe)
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
        if not isinstance(fit.model, LinearModel):
            raise InputError(f"--model {entry.name} has no test of the null model. Leave --test-null out.")
        test = fit.model.null_test()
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


def _add_reading_flags(parser: Parser) -> None:
    group = parser.add_argument_group("reading the file (each is worked out unless given)")
    for field in READING_FIELDS:
        group.add_argument(
            _flag(field.name), type=field.parse, nargs="+" if field.kind == "words" else None, help=field.help
        )


def _read(arguments: argparse.Namespace) -> Dataset | Saved:
    given = {field.name: getattr(arguments, field.name) for field in READING_FIELDS}
    options = ReadOptions(**given | {"missing": tuple(arguments.missing or ())})
    content, name, path = file_contents(sys.stdin.buffer if arguments.file == "-" else arguments.file)
    return reopen(content, name) if is_saved_analysis(content) else read_bytes(content, name, options, path)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
