"""A fit's figures, for programs and for people."""

from collections.abc import Sequence
from typing import Any

from engine.core.choice import NEED_SIGMA
from engine.core.errors import Note
from engine.core.fit import Fit
from engine.linear.null_model import NullTest
from splineviz.analysis.build import Analysis


def summary(
    analysis: Analysis, fit: Fit, test: NullTest | None = None, more_notes: Sequence[Note] = ()
) -> dict[str, Any]:
    """Plain values, ready for JSON."""
    slopes = zip(fit.coefficient_names, fit.coefficients, fit.coefficient_errors, strict=True)
    notes = sorted([*analysis.notes(fit), *more_notes], key=lambda note: not note.warning)
    return {
        "model": analysis.entry.name,
        "objective": analysis.entry.objective,
        "criterion": fit.criterion,
        "n": fit.n,
        "lam": fit.lam,
        "log10_nlam": fit.log10_nlam,
        "edf": fit.edf,
        "gcv": fit.gcv,
        "sigma": fit.sigma,
        "cv_rmse": analysis.cv_rmse(fit),
        "risk": fit.risk,
        "transform_y": analysis.recipe.transform_y,
        "transform_x": list(analysis.recipe.logged),
        "coefficients": {
            name: {"estimate": float(slope), "se": float(error)} for name, slope, error in slopes
        },
        **({"null_test": {"statistic": test.statistic, "p_value": test.p_value}} if test else {}),
        "notes": [{"code": note.code, "message": note.message} for note in notes],
    }


def summary_text(
    analysis: Analysis, fit: Fit, test: NullTest | None = None, more_notes: Sequence[Note] = ()
) -> str:
    figures = summary(analysis, fit, test, more_notes)
    chosen = f"chosen by {fit.model.criterion_names[fit.criterion]}" if fit.criterion else "as given"
    of_scale = f" for {analysis.names('y')[0]}" * bool(analysis.scale("y"))
    lines = [
        f"{analysis.entry.label}, minimising {figures['objective']}",
        f"n           {fit.n}",
        f"lambda      {fit.lam:.10g} ({chosen})",
        f"log10(nλ)   {fit.log10_nlam:.4f}",
        f"edf         {fit.edf:.3f}",
        f"V (GCV)     {fit.gcv:.6g}{of_scale}",
        f"sigma       {fit.sigma:.6g}{of_scale} ({'as given' if fit.criterion in NEED_SIGMA else 'estimated'})",
    ]
    if figures["cv_rmse"] is not None:
        lines.append(f"cv_rmse     {figures['cv_rmse']:.6g} (the RMS error with each row left out in turn)")
    if fit.risk is not None:
        lines.append(f"R           {fit.risk:.6g}{of_scale}")
    if test:
        lines.append(
            f"Is {fit.model.smoothest} enough? p = {test.p_value:.2g}, from {len(test.simulated)} draws"
        )
    for name, slope in figures["coefficients"].items():
        lines.append(
            f"coefficient of {name}: {slope['estimate']:.6g} (standard error {slope['se']:.3g}){of_scale}"
        )
    return "\n".join(lines + [f"Note: {note['message']}" for note in figures["notes"]])
