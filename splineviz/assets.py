"""Finds the files shipped with the package."""

from pathlib import Path


def asset(*parts: str) -> Path:
    """A path in ``assets/`` of a checkout, or in ``splineviz/_assets`` once installed."""
    package = Path(__file__).parent
    installed = package / "_assets"
    return (installed if installed.is_dir() else package.parent / "assets").joinpath(*parts)
