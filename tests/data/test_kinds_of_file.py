"""A file is unpacked first, and then known by what it holds."""

import gzip
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import splineviz as sv
from splineviz.cli import main
from splineviz.data import files
from splineviz.data.files import Kind, identify
from splineviz.teaching.lesson_file import read_lesson
from tests.boundaries import BOUNDARY
from tests.data.forms import CLEAN, text, workbook
from tests.data.tables import read
from tests.data.test_instrument_files import PACKERS, zipped
from tests.rasters import ELEVATION_FILE, geotiff

SAVED = Path(__file__).parents[1] / "saved"
ANALYSIS, LESSON = ((SAVED / name).read_bytes() for name in ("version-2.json", "lesson-version-2.toml"))
CONTENTS = {
    Kind.TABLE: text().encode(),
    Kind.ANALYSIS: ANALYSIS,
    Kind.LESSON: LESSON,
    Kind.RASTER: geotiff(),
    Kind.BOUNDARY: BOUNDARY,
}


@pytest.mark.parametrize("packing", [*PACKERS, "twice"])
@pytest.mark.parametrize("kind", Kind)
def test_each_kind_is_known_in_each_packing(kind, packing):
    pack = PACKERS.get(packing, lambda content: zipped({"inner.gz": gzip.compress(content)}))
    file = identify(pack(CONTENTS[kind]), "mine")
    with file.stream() as stream:
        assert (file.kind, stream.read()) == (kind, CONTENTS[kind])


def test_a_packed_analysis_keeps_its_fit_and_a_packed_lesson_its_name(tmp_path, capsys):
    (tmp_path / "a.json.gz").write_bytes(gzip.compress(ANALYSIS))
    printed = []
    for path in (tmp_path / "a.json.gz", SAVED / "version-2.json"):
        assert main(["fit", str(path), "--json"]) == 0
        printed.append(capsys.readouterr().out)
    assert printed[0] == printed[1]
    pd.testing.assert_frame_equal(
        sv.read_table(tmp_path / "a.json.gz"), sv.read_table(SAVED / "version-2.json")
    )
    assert read_lesson(gzip.compress(LESSON), "07-own.toml.gz").name == "own"
    with pytest.raises(sv.InputError, match="damaged"):
        read(gzip.compress(ANALYSIS)[:-6])


@pytest.mark.parametrize(
    ("content", "words"),
    [(ELEVATION_FILE.read_bytes(), "a raster"), (LESSON, "a lesson")],
    ids=["grid", "lesson"],
)
def test_what_is_not_a_table_is_never_read_as_one(content, words, tmp_path, capsys):
    (tmp_path / "mine.gz").write_bytes(gzip.compress(content))
    with pytest.raises(sv.InputError, match=f"mine.gz is {words}, not a table"):
        sv.read_table(tmp_path / "mine.gz")
    assert main(["fit", str(tmp_path / "mine.gz")]) == 2
    assert words in capsys.readouterr().err


@pytest.mark.parametrize(
    "name",
    ["licences_2020.csv", "./st.csv", "../a/st.csv", "license.csv", "readme_counts/t.csv", ".data/t.csv"],
)
@pytest.mark.parametrize(
    "others", [(), ("README.txt", "LICENSE", "./.DS_Store", "__MACOSX/a/._st.csv", "a/")]
)
def test_a_zip_gives_its_one_table_whatever_that_is_called(name, others):
    pd.testing.assert_frame_equal(read(zipped({**dict.fromkeys(others, ""), name: text()})).frame, CLEAN)


def test_a_zip_of_two_tables_or_of_none_is_explained_and_a_workbook_may_be_zipped():
    with pytest.raises(sv.InputError, match="holds 2 files"):
        read(zipped({"licences_2020.csv": text(), "st.csv": text()}))
    with pytest.raises(sv.InputError, match="only folders or hidden files"):
        read(zipped({"a/": ""}))
    np.testing.assert_allclose(read(zipped({"t.xlsx": workbook({"data": CLEAN})})).frame, CLEAN)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_what_splineviz_writes_may_be_larger_than_a_table(pack, monkeypatch, tmp_path):
    monkeypatch.setattr(files, "MAX_BYTES", 100)
    results = (
        CLEAN.set_axis(["row", "fitted", "residual"], axis="columns").assign(leverage=0.5).to_csv(index=False)
    )
    for content in (ANALYSIS, results.encode(), ELEVATION_FILE.read_bytes()):
        (tmp_path / "large").write_bytes(pack(content))
        for source in (tmp_path / "large", io.BytesIO(pack(content))):
            with files.open_file(source).stream() as stream:
                assert stream.read() == content
    with pytest.raises(sv.InputError, match="limit"):
        read(pack(text().encode()))
