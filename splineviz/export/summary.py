"""A fit's figures, for programs and for people."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from engine.core.choice import NEED_SIGMA
from engine.core.errors import Note
from engine.core.fit import Fit
from engine.linear.null_model import NullTest
from splineviz.analysis.table_fit import TableFit


def summary(table_fit: TableFit, notes: Sequence[Note], test: NullTest | None = None) -> dict[str, Any]:
    """The figures as plain values, ready for JSON."""
    analysis, fit = table_fit.analysis, table_fit.fit
    slopes = zip(fit.coefficient_names, fit.coefficients, fit.coefficient_errors, strict=True)
    figures: dict[str, Any] = {
        "model": analysis.entry.name,
        "objective": analysis.entry.objective,
        "criterion": fit.criterion,
        "n": fit.n,
        "lam": fit.lam,
        "log10_nlam": fit.log10_nlam,
        "edf": fit.edf,
        "gcv": fit.gcv,
        "sigma": fit.sigma,
        "cv_rmse": table_fit.cv_rmse,
        "map_rmse": table_fit.map_rmse,
        "risk": fit.risk,
        "noise": _noise(fit),
        "transform_y": analysis.recipe.transform_y,
        "transform_x": list(analysis.recipe.logged),
        "coefficients": {
            name: {"estimate": float(slope), "se": float(error)} for name, slope, error in slopes
        },
    }
    if test:
        figures["null_test"] = {"statistic": test.statistic, "p_value": test.p_value}
    linked = analysis.linked(fit)
    if linked and linked.count_shape is not None:
        # JSON has no infinity.
        figures["count_shape"] = linked.count_shape if math.isfinite(linked.count_shape) else None
    figures["notes"] = list(map(plain_note, notes))
    return figures


def plain_note(note: Note) -> dict[str, Any]:
    return {"code": note.code, "message": note.message, "warning": note.warning}


def summary_row(table_fit: TableFit, notes: Sequence[Note]) -> dict[str, Any]:
    """Returns the main figures as one row of a table. A figure that the fit lacks has no column."""
    fit = table_fit.fit
    row: dict[str, Any] = {
        "n": fit.n,
        "lam": fit.lam,
        "edf": fit.edf,
        "sigma": fit.sigma,
        "cv_rmse": table_fit.cv_rmse,
    }
    row |= {"map_rmse": table_fit.map_rmse, "risk": fit.risk, **_noise(fit)}
    for name, slope, error in zip(
        fit.coefficient_names, fit.coefficients, fit.coefficient_errors, strict=True
    ):
        row |= {f"coefficient of {name}": float(slope), f"error of {name}": float(error)}
    row["warnings"] = " ".join(dict.fromkeys(note.code for note in notes if note.warning))
    return {name: value for name, value in row.items() if value is not None}


def _noise(fit: Fit) -> dict[str, Any]:
    noise = fit.model.noise
    return {
        "correlation": noise.correlation,
        "subject_sd": fit.subject_sd if noise.subjects else None,
        "outliers": None if noise.outlier_weights is None else len(noise.down_weighted.rows),
    }


def summary_text(
    table_fit: TableFit,
    notes: Sequence[Note],
    test: NullTest | None = None,
    advise: Callable[[Note], str | None] = lambda note: None,
    answers: Sequence[str] = (),
) -> str:
    """Returns the same figures as the command prints them. ``advise`` says how to apply a note's remedy."""
    analysis, fit, cv_rmse = table_fit.analysis, table_fit.fit, table_fit.cv_rmse
    chosen = f"chosen by {fit.model.criterion_names[fit.criterion]}" if fit.criterion else "as given"
    of_scale = f" for {analysis.response.title}" if analysis.response.scale else ""
    lines = [
        f"{analysis.entry.label}, minimising {analysis.entry.objective}",
        f"n           {fit.n}",
        f"lambda      {fit.lam:.10g} ({chosen})",
        f"log10(nλ)   {fit.log10_nlam:.4f}",
        f"edf         {fit.edf:.3f}",
        f"V (GCV)     {fit.gcv:.6g}{of_scale}",
        f"sigma       {fit.sigma:.6g}{of_scale} ({'as given' if fit.criterion in NEED_SIGMA else 'estimated'})",
    ]
    if cv_rmse is not None:
        left_out = "subject" if fit.model.noise.subjects else "row"
        lines.append(f"cv_rmse     {cv_rmse:.6g} (the RMS error with each {left_out} left out in turn)")
    if analysis.is_clustered:
        lines.append(
            f"map_rmse    {table_fit.map_rmse:.6g} (the estimated RMS error at a typical place on the map)"
        )
    if fit.risk is not None:
        lines.append(f"R           {fit.risk:.6g}{of_scale}")
    if test:
        lines.append(
            f"Is {fit.model.smoothest} enough? p = {test.p_value:.2g}, from {len(test.simulated)} draws"
        )
    for name, slope, error in zip(
        fit.coefficient_names, fit.coefficients, fit.coefficient_errors, strict=True
    ):
        lines.append(f"coefficient of {name}: {slope:.6g} (standard error {error:.3g}){of_scale}")
    return "\n".join([*lines, *answers, *note_lines(notes, advise)])


def note_lines(notes: Sequence[Note], advise: Callable[[Note], str | None]) -> list[str]:
    lines = []
    for note in notes:
        lines.append(f"{'Warning' if note.warning else 'Note'}: {note.message}")
        if advice := advise(note):
            lines.append(f"  {advice}")
    return lines
