"""Gives the visitor a fit on a regular grid, and says if much of that is far from the data."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import pandas as pd

from engine.core.errors import Note, Progress
from splineviz.analysis.series.notes import gathered
from splineviz.analysis.table_fit import TableFit
from splineviz.export.grids.curve import curve_grid_table, far_curve_notes, with_far_rows_blank
from splineviz.export.grids.files import grid_download, grids_download
from splineviz.export.grids.surface import SurfaceGrid
from splineviz.export.series_tables import stacked, table_of_each
from splineviz.export.tables import to_csv
from splineviz.settings.plots import BLANK
from splineviz.ui.state.exports import Download, table_of_scene
from splineviz.ui.state.problems import Offer, Problem
from splineviz.ui.state.scene import Scene
from splineviz.ui.state.session import Session

# This makes a file, and gives the notes on it too.
Maker = Callable[[Progress], tuple[Download, list[Note]]]


def export_grid(session: Session, kind: str) -> None:
    if scene := session.current:
        _export_surface(session, scene, kind)


def export_curve(session: Session) -> None:
    if (scene := session.current) is None:
        return

    def make(progress: Progress) -> tuple[Download, list[Note]]:
        if scene.series is None:
            table = curve_grid_table(scene.table_fit)
            return ("curve.csv", to_csv(table)), far_curve_notes(scene.analysis, table)
        analyses, tables = (
            scene.series.analyses,
            table_of_each(scene.table_fits(), curve_grid_table, progress),
        )
        far = gathered({name: far_curve_notes(analyses[name], table) for name, table in tables.items()})
        return ("curve.csv", to_csv(stacked(tables), progress)), [note for *_, note in far]

    def with_blanks(table_fit: TableFit) -> pd.DataFrame:
        return with_far_rows_blank(table_fit.analysis, curve_grid_table(table_fit))

    def make_with_blanks(progress: Progress) -> Download:
        return "curve.csv", to_csv(table_of_scene(scene, with_blanks, progress), progress)

    _export(session, make, save_with_blanks=partial(session.exports.start, make_with_blanks))


def _export_surface(session: Session, scene: Scene, kind: str) -> None:
    # The scene may not yet have caught up with the last choice of cells.
    settings = session.settings

    def make(progress: Progress) -> tuple[Download, list[Note]]:
        if scene.series is None:
            surface = SurfaceGrid(replace(scene.table_fit, settings=settings), kind)
            return grid_download(surface, progress), surface.far_notes()
        surfaces = {
            name: SurfaceGrid(replace(table_fit, settings=settings), kind)
            for name, table_fit in scene.table_fits().items()
        }
        download = grids_download(surfaces, progress)
        far = gathered({name: surface.far_notes() for name, surface in surfaces.items()})
        return download, [note for *_, note in far]

    def save_with_blanks() -> None:
        latest = session.current or scene
        session.view.adjust(BLANK.name, True)
        _export_surface(session, latest, kind)

    _export(session, make, save_with_blanks)


def _export(session: Session, make: Maker, save_with_blanks: Callable[[], None]) -> None:
    warnings: list[str] = []

    def make_file(progress: Progress) -> Download:
        download, notes = make(progress)
        warnings.extend(note.message for note in notes if note.warning)
        return download

    def accept() -> None:
        session.notices.problem = None
        save_with_blanks()

    def warn() -> None:
        if warnings:
            offer = Offer("Blank them, and save again", accept)
            session.notices.problem = Problem(" ".join(warnings), (offer,))

    session.exports.start(make_file, then=warn)
