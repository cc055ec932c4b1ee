"""Says so if a user's own module called ``engine`` hides ours. Importing this module makes the check."""

import sys
from importlib.util import find_spec
from pathlib import Path


def _hiding_file() -> str | None:
    """The file that ``import engine`` would give, unless that is ours."""
    if "engine" in sys.modules:
        file = getattr(sys.modules["engine"], "__file__", None)
    else:
        spec = find_spec("engine")
        file = spec.origin if spec else None
    ours = Path(__file__).resolve().parents[1] / "engine" / "__init__.py"
    if file is None or Path(file).resolve() == ours:
        return None
    return file


if hiding := _hiding_file():
    raise ImportError(
        f"splineviz has a package called “engine”, and {hiding} hides it. Give that module another name, or run "
        "Python from another folder."
    )
