"""Any public name may be the first that a program uses, so none may rely on another's imports."""

import subprocess
import sys
from pathlib import Path

PROGRAM = """
import importlib, sys
import splineviz

for module in sorted(set(splineviz._MODULES.values())):
    for name in [name for name in sys.modules if name.split(".")[0] in ("splineviz", "engine")]:
        del sys.modules[name]
    importlib.import_module(module)
"""


def test_each_public_module_can_be_imported_first():
    root = Path(__file__).parents[1]
    run = subprocess.run(
        [sys.executable, "-c", PROGRAM], cwd=root, capture_output=True, text=True, check=False
    )
    assert run.returncode == 0, run.stderr
