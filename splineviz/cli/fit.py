"""``splineviz fit``: a fit without the page."""

import json
from argparse import Namespace
from collections.abc import Sequence
from contextlib import suppress

from engine.core.errors import InputError
from splineviz.batch import keywords
from splineviz.batch.run import run
from splineviz.cli.arguments import Parser, add_flags, add_reading_flags, given_flags, source_of
from splineviz.cli.progress import terminal_progress


def _parser() -> Parser:
    parser = Parser(prog="splineviz fit", description="Fit a table and print the result.", allow_abbrev=False)
    parser.add_argument(
        "file",
        nargs="?",
        metavar="FILE",
        help="a table, a workbook or a saved analysis; - for standard input",
    )
    add_reading_flags(parser)
    add_flags(parser, [*keywords.ROWS, keywords.MODEL, *keywords.ROLES, *keywords.OPTIONS])
    add_flags(parser.add_mutually_exclusive_group(), keywords.WAYS_TO_SMOOTH)
    add_flags(parser, [*keywords.CRITERION, *keywords.RESULTS])
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_flags(parser.add_argument_group("answers"), keywords.ANSWERS)
    add_flags(parser.add_argument_group("the fit at new places"), keywords.PLACES)
    return parser


def _parsed(argv: Sequence[str]) -> Namespace:
    """The file may come last, where a flag that takes several values, such as --y, would take it for another."""
    parser = _parser()
    if argv and not argv[-1].startswith("--"):
        with suppress(InputError):
            arguments = parser.parse_args(argv[:-1])
            if arguments.file is None:
                return parser.parse_args([argv[-1], *argv[:-1]])
    arguments = parser.parse_args(argv)
    if arguments.file is None:
        parser.error("the following arguments are required: FILE")
    return arguments


def run_fit(argv: Sequence[str]) -> None:
    arguments = _parsed(argv)
    with terminal_progress() as progress:
        result = run(source_of(arguments), given_flags(arguments), progress)
    print(json.dumps(result.summary, allow_nan=False) if arguments.json else repr(result))
