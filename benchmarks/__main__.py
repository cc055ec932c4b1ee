"""Runs the benchmarks named, or all of them."""

import argparse
import ast
import importlib
from pathlib import Path


def available() -> list[str]:
    """The modules that define ``run()``. They are read, not imported: some of the others start work."""
    return sorted(path.stem for path in Path(__file__).parent.glob("*.py") if _defines_run(path))


def _defines_run(path: Path) -> bool:
    module = ast.parse(path.read_text(encoding="utf-8"))
    return any(isinstance(node, ast.FunctionDef) and node.name == "run" for node in module.body)


def main() -> None:
    known = available()
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="name", help=f"any of: {', '.join(known)}")
    names = parser.parse_args().names
    if unknown := [name for name in names if name not in known]:
        parser.error(f"no benchmark named {', '.join(unknown)}. Choose from: {', '.join(known)}.")
    for name in names or known:
        print(name, flush=True)
        importlib.import_module(f"benchmarks.{name}").run()


if __name__ == "__main__":
    main()
