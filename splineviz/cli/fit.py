"""``splineviz fit``: a fit without the page."""

import json
from collections.abc import Sequence
from pathlib import Path

from engine.core.errors import InputError
from splineviz.analysis.build import build_analysis
from splineviz.analysis.prepare import prepare_inputs
from splineviz.analysis.prepared import Prepared
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.results import row_table
from splineviz.analysis.saved import Saved
from splineviz.catalog import MODELS
from splineviz.cli.arguments import Parser, add_reading_flags, read_file
from splineviz.cli.outputs import check_outputs, csv_writer, write_all
from splineviz.cli.places import Places, add_place_flags, check_place_flags
from splineviz.cli.progress import terminal_progress
from splineviz.cli.recipe_flags import add_recipe_flags, recipe_of
from splineviz.data.dataset import Dataset
from splineviz.examples import find_example
from splineviz.export.summary import summary, summary_text


def _parser() -> Parser:
    parser = Parser(prog="splineviz fit", description="Fit a table and print the result.", allow_abbrev=False)
    parser.add_argument(
        "file",
        metavar="FILE",
        help="a table, a workbook or a saved analysis; - for standard input",
    )
    add_reading_flags(parser)
    add_recipe_flags(parser)
    parser.add_argument(
        "--test-null", action="store_true", help="test whether the unpenalised terms are enough"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--out", type=Path, metavar="CSV", help="write the fitted rows here")
    add_place_flags(parser)
    return parser


def run_fit(argv: Sequence[str]) -> None:
    arguments = _parser().parse_args(argv)
    check_place_flags(arguments)
    opened = read_file(arguments)
    start = Saved(Recipe("tps", {}), opened) if isinstance(opened, Dataset) else opened
    dataset = start.dataset or find_example(str(start.recipe.example)).load(
        start.recipe.draw, start.recipe.options
    )
    recipe = recipe_of(arguments, dataset, start.recipe, is_saved=start is opened)
    places = Places.read(arguments, dataset, start)
    check_outputs(
        ({"--out": arguments.out} if arguments.out else {}) | places.outputs,
        [*[Path(arguments.file)] * (arguments.file != "-"), *places.inputs],
    )
    if arguments.test_null and not MODELS[recipe.model].abilities.has_ridge_form:
        raise _no_null_test(recipe)
    if places.is_wanted:
        entry = MODELS[recipe.model]
        places.check(Prepared(dataset, recipe, entry, prepare_inputs(dataset, recipe, entry)))
    with terminal_progress() as progress:
        analysis = build_analysis(dataset, recipe, progress)
        entry, fit = analysis.entry, analysis.fit(recipe.smoothing)
        if start.settings:
            fit = entry.adjust(fit, start.settings)
        test = None
        if arguments.test_null:
            if (linear := entry.abilities.ridge_form(fit.model)) is None:
                raise _no_null_test(recipe)
            test = linear.null_test()
        writers, notes = places.results(analysis, fit, progress)
        if arguments.out:
            writers = {arguments.out: csv_writer(lambda: row_table(analysis, fit)), **writers}
        write_all(writers)
    print(
        json.dumps(summary(analysis, fit, test, notes), allow_nan=False)
        if arguments.json
        else summary_text(analysis, fit, test, notes)
    )


def _no_null_test(recipe: Recipe) -> InputError:
    return InputError(f"--model {recipe.model} has no test of the null model. Leave --test-null out.")
