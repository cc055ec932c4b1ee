"""The files of many series. In an output's name, {series} stands for each one's name."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from engine.core.errors import InputError, Note, Progress, share_of
from splineviz.analysis.series.notes import gathered
from splineviz.analysis.table_fit import TableFit
from splineviz.batch.grid import GridFile
from splineviz.batch.outputs import Writer, check_outputs, csv_writer
from splineviz.export.series_tables import file_stems

MARK = "{series}"


def paths_for(template: Path, names: Iterable[str]) -> dict[str, Path]:
    return {name: Path(str(template).replace(MARK, stem)) for name, stem in file_stems(names).items()}


def check_series_outputs(outputs: Mapping[str, Path], names: Sequence[str], inputs: Sequence[Path]) -> None:
    """Checks every series' files. ``outputs`` are by the flag that asks for each."""
    paths = {flag: paths_for(template, names) for flag, template in outputs.items()}
    has_several = any(MARK in str(template) for template in outputs.values())
    for name in names if has_several else names[:1]:
        check_outputs({flag: own[name] for flag, own in paths.items()}, inputs)


def require_mark(path: Path, what: str) -> None:
    if MARK not in str(path):
        example = path.with_name(f"{path.stem}_{MARK}{path.suffix}")
        raise InputError(f"Each series has a {what} of its own, so put {MARK} in the name, as in {example}.")


def table_writers(
    template: Path, tables: Mapping[str, Callable[[], pd.DataFrame]], joined: Callable[[], pd.DataFrame]
) -> dict[Path, Writer]:
    """Writes a file for each series if the name calls for that, and otherwise one file of them all."""
    if MARK not in str(template):
        return {template: csv_writer(joined)}
    return {path: csv_writer(tables[name]) for name, path in paths_for(template, tables).items()}


def grid_writers(
    grid: GridFile, table_fits: Mapping[str, TableFit], progress: Progress
) -> tuple[dict[Path, Writer], Callable[[], list[Note]]]:
    """Returns how to write each series' grid, and how to learn what the user should know once they are written."""
    writers, notes, count = {}, {}, len(table_fits)
    for done, (name, path) in enumerate(paths_for(grid.path, table_fits).items()):
        own_progress = share_of(progress, done / count, (done + 1) / count)
        writers[path], notes[name] = replace(grid, path=path, title=grid.path.name).writer(
            table_fits[name], own_progress
        )
    return writers, lambda: [note for *_, note in gathered({name: find() for name, find in notes.items()})]
