"""What the commands share: their parser, and the flags that stand for keywords."""

import argparse
import re
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NoReturn

from engine.core.errors import InputError
from splineviz.batch.keyword import READING, Keyword, flag

if TYPE_CHECKING:
    from splineviz.batch.keywords import GivenKeywords


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        # argparse would take -1e5 for a flag.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See “{self.prog} --help”.")


def add_flags(group: Any, own: Iterable[Keyword]) -> None:
    """Adds a flag for each keyword to a parser, or to one of its groups."""
    for keyword in own:
        if keyword.count == 0:
            group.add_argument(flag(keyword.name), action="store_const", const=True, help=keyword.help)
        else:
            group.add_argument(
                flag(keyword.name),
                action="append" if keyword.is_by_column else "store",
                type=keyword.parse,
                nargs=keyword.count,
                choices=keyword.choices or None,
                metavar=keyword.placeholder,
                help=keyword.help,
            )


def add_reading_flags(parser: Parser) -> None:
    add_flags(parser.add_argument_group("reading the file (each is worked out unless given)"), READING)


def given_flags(arguments: argparse.Namespace) -> "GivenKeywords":
    # This loads every model, which “splineviz --help” should not pay for.
    from splineviz.batch.keywords import GivenKeywords

    return GivenKeywords(
        {name: value for name, value in vars(arguments).items() if value is not None}, are_flags=True
    )


def source_of(arguments: argparse.Namespace) -> Any:
    """The path that the command was given, or standard input."""
    return sys.stdin.buffer if arguments.file == "-" else arguments.file
