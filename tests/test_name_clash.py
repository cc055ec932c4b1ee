import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("own_file", ["engine.py", "engine/__init__.py"])
@pytest.mark.parametrize("script", ["import splineviz", "import engine, splineviz"])
def test_a_users_own_engine_module_is_named_as_the_cause(tmp_path, own_file, script):
    (tmp_path / own_file).parent.mkdir(exist_ok=True)
    (tmp_path / own_file).write_text("horsepower = 90\n")
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True)
    last_line = run.stderr.decode().splitlines()[-1]
    assert f"{tmp_path / own_file} hides it. Give that module another name" in last_line
