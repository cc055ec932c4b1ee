"""The app asks a model what it can do, and never finds that out by probing."""

import ast
import re
from pathlib import Path

import splineviz as sv

APP = Path(sv.__file__).parent


def test_nothing_outside_the_catalog_probes_a_model_or_a_fit():
    probes = [
        f"{path.name}: {ast.unparse(node)}"
        for path in APP.rglob("*.py")
        if "catalog" not in path.relative_to(APP).parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call | ast.Attribute)
        and re.match(
            r"(isinstance|issubclass|hasattr|getattr|type)\([^,]*\b(model|fit|constructor)\b|.*\.reuses_design$",
            ast.unparse(node),
        )
    ]
    assert probes == []
