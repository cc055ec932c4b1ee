"""Predicts at the points of a visitor's second file, and shows any doubt about how that was read."""

from dataclasses import dataclass, replace
from functools import partial

from engine.core.errors import Progress, share_of
from splineviz.analysis.points.columns import check_points, with_raster_columns
from splineviz.analysis.points.notes import notes_on_points, other_readings
from splineviz.analysis.points.predictions import notes_on_predictions, predictions
from splineviz.data.dataset import Dataset, Rereading
from splineviz.data.reading import table_in
from splineviz.data.reading.options import ReadOptions
from splineviz.export.series_tables import own_points, points_of_each, series_predictions, stacked
from splineviz.export.tables import to_csv
from splineviz.ui.state.exports import Download
from splineviz.ui.state.file_reader import identify_in_turn
from splineviz.ui.state.problems import Offer, Problem
from splineviz.ui.state.scene import Scene
from splineviz.ui.state.session import Session

MAX_OFFERS = 4


@dataclass(frozen=True)
class _PointsFile:
    points: Dataset
    doubts: list[str]
    other_readings: list[Rereading]


def predict_at(session: Session, content: bytes, name: str, options: ReadOptions) -> None:
    if (scene := session.current) is None:
        session.notices.problem = Problem(
            f"No fit is on show to predict from. Give {name} again once there is one."
        )
        return

    def use(read: _PointsFile) -> None:
        session.exports.start(partial(_predictions_file, scene, read.points))
        offers = tuple(
            Offer(
                f"{each.label}, and predict again",
                partial(predict_at, session, content, name, replace(options, **each.changes)),
            )
            for each in read.other_readings[:MAX_OFFERS]
        )
        if read.doubts:
            session.notices.problem = Problem(" ".join(read.doubts), offers)

    session.files.read(partial(_read, scene, content, name, options), use, "Reading the points")


def _read(scene: Scene, content: bytes, name: str, options: ReadOptions) -> _PointsFile:
    analysis = scene.analysis
    points = table_in(identify_in_turn(content, name), options, analysis.dataset)
    check_points(points, analysis, scene.terrain)
    complete, remarks = with_raster_columns(points, analysis, scene.terrain)
    notes = [*notes_on_points(points, analysis), *remarks]
    if scene.series:
        notes += points_of_each(scene.table_fits(), complete)[1]
    else:
        notes += notes_on_predictions(analysis, complete)
    doubts = [note.message for note in notes if note.warning]
    return _PointsFile(points=complete, doubts=doubts, other_readings=other_readings(points, analysis))


def _predictions_file(scene: Scene, points: Dataset, progress: Progress) -> Download:
    if scene.series:
        table_fits = scene.table_fits()
        own, _ = own_points(table_fits, points)
        table = stacked(series_predictions(table_fits, own, share_of(progress, 0, 0.5)))
    else:
        table = predictions(scene.table_fit, points, share_of(progress, 0, 0.5))
    return "predictions.csv", to_csv(table, share_of(progress, 0.5, 1))
