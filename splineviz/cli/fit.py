"""``splineviz fit``: a fit without the page."""

import json
from collections.abc import Sequence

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


def run_fit(argv: Sequence[str]) -> None:
    parser = _parser()
    arguments = parser.parse_args(argv)
    if arguments.file is None:
        # In “--y temp FILE”, the flag has taken the file for a second response.
        if len(arguments.y or ()) < 2:
            parser.error("the following arguments are required: FILE")
        arguments.file = arguments.y.pop()
    with terminal_progress() as progress:
        result = run(source_of(arguments), given_flags(arguments), progress)
    print(json.dumps(result.summary, allow_nan=False) if arguments.json else repr(result))
