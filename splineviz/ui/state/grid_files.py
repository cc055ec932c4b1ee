"""Gives the visitor a fit on a regular grid, and says if much of that is far from the data."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from engine.core.errors import Note, Progress
from splineviz.export.grids.curve import curve_grid_table, far_curve_notes, with_far_rows_blank
from splineviz.export.grids.files import grid_download
from splineviz.export.grids.surface import SurfaceGrid
from splineviz.export.tables import to_csv
from splineviz.settings.plots import BLANK
from splineviz.ui.state.exports import Download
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
        table = curve_grid_table(scene.table_fit)
        return ("curve.csv", to_csv(table)), far_curve_notes(scene.analysis, table)

    def make_with_blanks(progress: Progress) -> Download:
        return "curve.csv", to_csv(with_far_rows_blank(scene.analysis, curve_grid_table(scene.table_fit)))

    _export(session, make, save_with_blanks=partial(session.exports.start, make_with_blanks))


def _export_surface(session: Session, scene: Scene, kind: str) -> None:
    # The scene may not yet have caught up with the last choice of cells.
    settings = session.settings

    def make(progress: Progress) -> tuple[Download, list[Note]]:
        surface = SurfaceGrid(replace(scene.table_fit, settings=settings), kind)
        return grid_download(surface, progress), surface.far_notes()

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
