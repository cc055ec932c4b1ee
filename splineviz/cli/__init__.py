"""The ``splineviz`` command. Each part imports what it needs as it starts, so that the help comes at once."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from engine.core.errors import InputError
from splineviz.cli.arguments import Parser, add_reading_flags, given_flags, source_of
from splineviz.version import version


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A Windows pipe cannot encode λ.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if arguments[:1] == ["fit"]:
            from splineviz.cli.fit import run_fit

            run_fit(arguments[1:])
        elif arguments[:1] == ["serve"]:
            _serve(arguments[1:])
        else:
            _open(_open_parser().parse_args(arguments))
    except InputError as error:
        print("splineviz:", " ".join(str(error).splitlines()), file=sys.stderr)
        return 2
    except BrokenPipeError:
        # The reader, such as head, has had enough. Python would complain again as it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return 130
    return 0


def _serve(arguments: list[str]) -> None:
    from splineviz.ui.runtime.budget import MEGABYTES, VISITORS
    from splineviz.ui.runtime.server import host

    parser = Parser(
        prog="splineviz serve",
        description="Host the page. It also takes the options of “panel serve”, which follow.",
        add_help=False,
        allow_abbrev=False,
        parents=[_lessons_parser()],
    )
    for limit in (VISITORS, MEGABYTES):
        parser.add_argument(
            limit.flag, dest=limit.variable, metavar="N", help=f"{limit.help} (default {limit.default})"
        )
    own, rest = parser.parse_known_args(arguments)
    if {"-h", "--help"} & set(rest):
        parser.print_help()
    _use_lessons(own.lessons)
    for limit in (VISITORS, MEGABYTES):
        given = vars(own)[limit.variable]
        os.environ[limit.variable] = str(limit.value if given is None else limit.checked(given))
    host(rest)


def _open_parser() -> Parser:
    parser = Parser(
        prog="splineviz",
        description="Open the dashboard on this computer.",
        epilog="Also: “splineviz fit --help” to fit without the page, “splineviz serve --help” to host it.",
        allow_abbrev=False,
        parents=[_lessons_parser()],
    )
    parser.add_argument("--version", action="version", version=f"splineviz {version()}")
    parser.add_argument("file", nargs="?", metavar="FILE", help="a table, or a saved analysis")
    add_reading_flags(parser)
    parser.add_argument("--port", type=int, default=5006, help="the port to use if it is free (default 5006)")
    parser.add_argument("--no-browser", action="store_true", help="print the address, and open nothing")
    parser.add_argument(
        "--window", action="store_true", help="open a window of its own, and stop when it is closed"
    )
    return parser


def _open(arguments: argparse.Namespace) -> None:
    from splineviz.analysis.saved import Saved
    from splineviz.batch.source import open_source
    from splineviz.data.dataset import Dataset

    if not 0 <= arguments.port <= 65535:
        raise InputError(f"There is no port {arguments.port}. Choose one from 1024 to 65535.")
    _use_lessons(arguments.lessons)
    opened = open_source(source_of(arguments), given_flags(arguments)) if arguments.file else None
    # Panel takes a second to import, which a file that cannot be read should not wait for.
    from splineviz.analysis.recipe_changes import for_table
    from splineviz.data.likely_date import with_likely_date
    from splineviz.ui.page import create_page
    from splineviz.ui.runtime.server import run_locally

    if isinstance(opened, Dataset):
        dataset = with_likely_date(opened)
        opened = Saved(for_table(dataset), dataset)
    run_locally(partial(create_page, opened), arguments.port, not arguments.no_browser, arguments.window)


def _lessons_parser() -> Parser:
    parser = Parser(add_help=False)
    parser.add_argument("--lessons", type=Path, metavar="FOLDER", help="add the lessons in this folder")
    return parser


def _use_lessons(folder: Path | None) -> None:
    from splineviz.teaching.lessons import FOLDER_VARIABLE, read_folder

    if folder:
        read_folder(folder)  # so that a teacher hears of a mistake now, not in class
        os.environ[FOLDER_VARIABLE] = str(folder.resolve())
