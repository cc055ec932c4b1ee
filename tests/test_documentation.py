"""The manual's examples run, its tables keep up with the code, and its links and citations lead somewhere."""

import re
from pathlib import Path

import pytest

from docs.make_tables import TABLES, with_current_tables
from engine.core.fit import Fit
from splineviz.analysis.notes.kinds import KINDS

ROOT = Path(__file__).parents[1]
API = (ROOT / "docs/api.md").read_text(encoding="utf-8")
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NAME = r"[A-Z](?:'[A-Z])?[\w-]+"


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


def test_the_table_of_notes_has_every_code_that_the_source_raises():
    paths = [path for package in ("engine", "splineviz") for path in (ROOT / package).rglob("*.py")]
    source = "".join(path.read_text(encoding="utf-8") for path in paths)
    raised = {*re.findall(r'\bNote\(\s*"(\w+)"', source), "spread_suits_log", "spread_suits_sqrt"}
    assert sorted(kind.code for kind in KINDS) == sorted(raised)


def test_the_generated_tables_are_current():
    pages = [path.read_text(encoding="utf-8") for path in (ROOT / "docs").glob("*.md")]
    assert all(any(f"<!-- make tables: {name} -->" in page for page in pages) for name in TABLES)
    assert [page.splitlines()[0] for page in pages if with_current_tables(page) != page] == [], (
        "Run make tables."
    )


def prose(page):
    return re.sub(r"```.*?```|`.*?`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def links(page):
    targets = re.findall(r'(?:\]\(|src=")([^)"]+)', prose(page))
    return [target for target in targets if not target.startswith("http")]


def anchors(page):
    """As GitHub makes them from the headings."""
    text = re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_and_picture_resolves(page):
    for link in links(page):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_every_picture_is_shown_and_can_be_remade():
    shown = {Path(link).name for page in PAGES for link in links(page) if "pictures/" in link}
    assert shown == {picture.name for picture in (ROOT / "docs/pictures").iterdir()}
    script = (ROOT / "docs/make_pictures.py").read_text(encoding="utf-8")
    assert [name for name in shown if f'"{name.removesuffix(".png")}"' not in script] == []


def test_every_work_cited_is_among_the_references():
    entries = re.findall(r"^- (.*?) \((\d{4})\)\.", prose(ROOT / "docs/references.md"), re.MULTILINE)
    listed = {(name, year) for authors, year in entries for name in re.findall(NAME, authors)}
    # The last name before the year: "Cobb (1978)", "(Wahba 1990, …)", "Chambers et al. (1983)".
    citation = rf"({NAME})(?:'s|\*| et al\.| and others)?\s\(?((?:19|20)\d\d)[),;]"
    cited = {work for page in PAGES for work in re.findall(citation, prose(page))}
    assert {("Wahba", "1990"), ("Chambers", "1983"), ("Smyth", "1996")} <= cited
    assert cited - listed == set()
