"""Prints each dependency in pyproject.toml pinned at its lower bound, as a constraints file for pip."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = [each for extra in project["optional-dependencies"].values() for each in extra]
for requirement in project["dependencies"] + extras:
    bound = re.match(r"([\w.-]+)[^;]*?[>=~]=\s*([\w.]+)", requirement)
    if not bound:
        sys.exit(f"{requirement} has no lower bound in pyproject.toml.")
    print(f"{bound[1]}=={bound[2]}")
