"""The manual's examples run, and its tables keep up with the code."""

import re
from pathlib import Path

import pytest

from engine.core.fit import Fit

ROOT = Path(__file__).parents[1]
API = (ROOT / "docs/api.md").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def names():
    """What the examples define when run in order, from the folder of the example data."""
    names = {}
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(ROOT / "assets/data")
        for example in re.findall(r"```python\n(.*?)```", API, re.DOTALL):
            exec(example, names)
    return names


def test_the_examples_recover_what_they_simulate(names):
    assert names["fit"].sigma == pytest.approx(0.1, rel=0.2)
    assert names["partial"].coefficients == pytest.approx([2], abs=0.1)
    assert names["lapse"].coefficients[0] < 0


def test_every_documented_member_of_a_fit_exists(names):
    first_cells = re.findall(r"^\| (`.*?) \|", API.split("## Fits")[1], re.MULTILINE)
    members = set(re.findall(r"`(\w+)", " ".join(first_cells)))
    members.discard("sv")
    assert "leverage" in members
    assert members <= {member for value in names.values() if isinstance(value, Fit) for member in dir(value)}


def test_every_note_code_is_documented():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "engine").rglob("*.py"))
    manual = (ROOT / "docs/models.md").read_text(encoding="utf-8")
    documented = set(re.findall(r"^\| `(\w+)` \| (?:yes|no) \|", manual, re.MULTILINE))
    assert set(re.findall(r'Note\(\s*"(\w+)"', source)) == documented
