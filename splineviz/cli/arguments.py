"""What the commands share: their parser, and reading the file that they are given."""

import argparse
import re
import sys
from typing import Any, NoReturn

from engine.core.errors import InputError
from splineviz.analysis.saved import Saved, analysis_in
from splineviz.catalog.reading import COLUMN_FIELDS, READING_FIELDS
from splineviz.data.dataset import Dataset
from splineviz.data.files import Kind, open_file
from splineviz.data.reading import table_in
from splineviz.data.reading.options import ReadOptions


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        # argparse would take -1e5 for a flag.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See “{self.prog} --help”.")


def add_reading_flags(parser: Parser) -> None:
    group = parser.add_argument_group("reading the file (each is worked out unless given)")
    for field in (*READING_FIELDS, *COLUMN_FIELDS):
        group.add_argument(
            flag(field.name), type=field.parse, nargs="+" if field.kind == "words" else None, help=field.help
        )


def reading_options(arguments: argparse.Namespace) -> ReadOptions:
    given: dict[str, Any] = {
        field.name: getattr(arguments, field.name) for field in (*READING_FIELDS, *COLUMN_FIELDS)
    }
    given |= {name: tuple(given[name] or ()) for name in ("missing", "names", "join_date")}
    return ReadOptions(**given)


def read_file(arguments: argparse.Namespace) -> Dataset | Saved:
    options = reading_options(arguments)
    file = open_file(sys.stdin.buffer if arguments.file == "-" else arguments.file)
    return analysis_in(file) if file.kind is Kind.ANALYSIS else table_in(file, options)


def column_and_value(text: str, dataset: Dataset, usage: str) -> tuple[str, str]:
    """From COLUMN=VALUE. A column's name may hold the sign too."""
    if "=" not in text:
        raise InputError(f"{usage}, and “{text}” has no “=”.")
    typed = max(
        (name for name in dataset.names if text.startswith(f"{name}=")), key=len, default=text.split("=")[0]
    )
    return dataset.find(typed), text[len(typed) + 1 :]


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")
