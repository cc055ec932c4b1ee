"""Files as people have them."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

import splineviz as sv
from splineviz.analysis.build import build_analysis
from splineviz.analysis.recipe import Recipe
from tests.data.forms import CLEAN, FORMS, NOTES, european, text, with_line, workbook
from tests.data.tables import read

RECIPE = Recipe("partial", {"x": ("depth",), "y": ("value",), "covariates": ("höhe",)})
CLEAN_FIT = sv.PartialSpline(CLEAN["depth"], CLEAN["value"], CLEAN["höhe"]).fit()


def notes(dataset):
    return {note.code: note.message for note in dataset.notes_on(dataset.names)}


def column(*cells, name="a", sep=",", **options):
    """The second column of a small table."""
    dataset = read(
        f"n{sep}{name}\n" + "".join(f"{row}{sep}{cell}\n" for row, cell in enumerate(cells)), **options
    )
    return dataset.frame[name].tolist(), notes(dataset)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_files_fit(form):
    analysis = build_analysis(read(FORMS[form]), RECIPE)
    np.testing.assert_allclose(analysis.rows.given[CLEAN.columns], CLEAN, rtol=1e-15)
    assert analysis.fit(RECIPE.smoothing).fitted == pytest.approx(CLEAN_FIT.fitted, abs=1e-9)


@pytest.mark.parametrize("seed", range(60))
def test_any_mixture_of_habits_reads_back_with_its_row_numbers(seed):
    random = np.random.default_rng(seed)
    rows, width = random.integers(6, 40), random.integers(2, 7)
    values = np.round(random.normal(size=(rows, width)) * 10.0 ** random.integers(0, 6, width), 2)
    values[3:][random.random((rows - 3, width)) < 0.05] = np.nan
    sep, style = random.choice([",", ";", "\t", "|"]), [str, european, "{:,}".format][random.integers(3)]

    def cell(value):
        written = random.choice(["NA", "n/a", "-", "#N/A", "NULL", "."]) if np.isnan(value) else style(value)
        return f'"{written}"' if sep in written or random.random() < 0.2 else written

    lines = [
        *["A title", "", "# made by hand"][: random.integers(4)],
        sep.join(f"größe {j}" for j in range(width)),
    ]
    numbers = []
    for row in values.tolist():
        lines += [""] * (random.random() < 0.1) + [sep.join(map(cell, row))]
        numbers.append(len(lines))
    content = (
        random.choice(["\n", "\r\n", "\r"])
        .join(lines)
        .encode(random.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    )
    dataset = read(content)
    assert dataset.names == [f"größe {j}" for j in range(width)]
    np.testing.assert_array_equal(dataset.frame, values)
    assert dataset.row_numbers.tolist() == numbers


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.slow
def test_a_damaged_file_gives_a_table_or_a_message(seed):
    random = np.random.default_rng(seed)
    for content in FORMS.values():
        damaged = bytearray(content.encode() if isinstance(content, str) else content)
        del damaged[random.integers(len(damaged)) if seed % 2 else len(damaged) :]
        for _ in range(seed % 5 if damaged else 0):
            damaged[random.integers(len(damaged))] = random.choice(list(b'",;\n #\x00\xe9'))
        try:
            dataset = read(bytes(damaged))
        except sv.InputError as error:
            assert str(error).endswith(".")
        else:
            assert len(dataset.frame) == len(dataset.row_numbers) > 0


def test_names_that_are_absent_repeated_or_empty():
    bare = read(text(header=None))
    assert (bare.names, bare.row_numbers[0], "no_header" in notes(bare)) == (
        ["column 1", "column 2", "column 3"],
        1,
        True,
    )
    np.testing.assert_array_equal(bare.frame, CLEAN)
    unfit = read(text(" ", header=["true depth", "b", "c"]))
    assert unfit.names == bare.names and "row 1" in notes(unfit)["no_header"]
    assert read("a,a,,a (2),\n1,2,3,4,\n5,6,7,8,\n").names == ["a", "a (3)", "column 3", "a (2)"]
    assert read("site,2019,2020\n1,2,3\n4,5,6\n7,8,9\n").names == ["site", "2019", "2020"]
    assert read("1,2\n3,4\n5,6\n", header_row=1).names == ["1", "2"]
    assert len(read("a,b\n,\n1,NA\nx,2\n3,4\n5,6\n7,8\n9,1\n").frame) == 6


def test_bad_cells_are_listed_and_the_column_stays_numeric():
    values, said = column(1.5, "<0.1", 2, "#DIV/0!", 3, "n.a.", 4, "-inf")
    np.testing.assert_array_equal(values, [1.5, np.nan, 2, np.nan, 3, np.nan, 4, -np.inf])
    assert "“<0.1”, in rows 3, 5" in said["bad_cells"]
    assert column("none", "some", "NA", "#1")[0][::3] == ["none", "#1"]


def test_a_likely_code_is_pointed_out_and_dropped_only_if_asked():
    values, said = column(3, -9999, 5, 4)
    assert values[1] == -9999
    assert "-9999 in row 3" in said["missing_code"]
    assert np.isnan(column(3, -9999.0, 5, 4, missing=("-9999",))[0][1])
    assert not column(100, 999, 950, 400)[1]


def test_an_ambiguous_number_is_flagged_and_can_be_overruled():
    values, said = column("1,234", "2,500", sep="\t")
    assert values == [1234, 2500]
    assert "“1,234” was read as 1234" in said["decimal_assumed"]
    assert column("1,234", "2,500", sep="\t", decimal=",") == ([1.234, 2.5], {})
    assert "decimal_assumed" in column("1.234", "999", sep=";")[1]
    late = read("a;b\n" + "1.234;5\n" * 400 + "1.234;5,5\n")
    assert late.frame.iloc[-1].tolist() == [1234, 5.5]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("2024-03-25", "2024-03-25"),
        ("2024/3/25 14:30", "2024-03-25 14:30"),
        ("2024-03-25T14:30:00+02:00", "2024-03-25 12:30"),
        ("2024-03", "2024-03-01"),
        ("25.03.2024", "2024-03-25"),
        ("3/25/24 2:30 PM", "2024-03-25 14:30"),
        ("25-Mar-2024", "2024-03-25"),
        ('"March 25, 2024"', "2024-03-25"),
        ("9:30", "1970-01-01 09:30"),
    ],
)
def test_dates(written, meant):
    assert column(written, written) == ([pd.Timestamp(meant)] * 2, {})


def test_an_ambiguous_date_is_flagged_and_an_impossible_one_is_not_swapped():
    values, said = column("01/02/2024", "03/02/2024")
    assert (values[0], "month first" in said["date_order_assumed"]) == (pd.Timestamp("2024-01-02"), True)
    assert column("01/02/2024", "03/02/2024", date_order="dmy")[0][0] == pd.Timestamp("2024-02-01")
    assert column("01/02/2024", "13/02/2024") == (list(pd.to_datetime(["2024-02-01", "2024-02-13"])), {})
    assert "in row 5" in column("14/02/2024", "15/02/2024", "16/02/2024", "02/17/2024")[1]["bad_cells"]


def test_misshapen_and_cut_off_rows_are_left_out_and_named():
    assert "row 4" in notes(read(with_line(text(), 3, "1,234.5,2,3")))["misshapen_rows"]
    assert "row 4" in notes(read(with_line(text(" "), 3, "1 2")))["misshapen_rows"]
    cut = read(text() + "123.4,1")
    assert (len(cut.frame), "32" in notes(cut)["cut_off"]) == (30, True)


def test_other_scripts_and_a_chosen_encoding():
    assert (
        read("глубина скважины;температура воды\n1;2\n3;4\n".encode("cp1251")).names[0] == "глубина скважины"
    )
    assert read("głębokość;b\n1;2\n3;4\n".encode("cp1250"), encoding="cp1250").names[0] == "głębokość"


def test_workbooks_offer_their_sheets_and_keep_dates_and_row_numbers():
    dated = CLEAN.assign(day=pd.date_range("2024-01-01", periods=30, freq="36h"))
    content = workbook({"notes": NOTES, "data": dated, "other": 2 * CLEAN}, startrow=2)
    dataset = read(content)
    assert (dataset.source.sheets, dataset.row_numbers[0]) == (("notes", "data", "other"), 4)
    assert dataset.frame["day"].tolist() == dated["day"].tolist()
    np.testing.assert_allclose(sv.read_table(io.BytesIO(content), sheet="Other"), 2 * CLEAN)
    with pytest.raises(sv.InputError, match="notes, data, other"):
        read(content, sheet="absent")


def test_read_table_takes_a_path_and_warns_of_doubts(tmp_path):
    (tmp_path / "t.csv").write_text("a,b\n1,3\n2,-9999\n3,4\n")
    with pytest.warns(UserWarning, match="-9999"):
        assert sv.read_table(tmp_path / "t.csv").attrs["notes"]
    assert sv.read_table(str(tmp_path / "t.csv"), missing=-9999)["b"].isna().tolist() == [False, True, False]


def swollen_workbook():
    buffer = io.BytesIO(workbook({"data": CLEAN}))
    with (
        zipfile.ZipFile(buffer, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/more.xml", "w") as member,
    ):
        for _ in range(201):
            member.write(bytes(10**6))
    return buffer.getvalue()


def far_cell_workbook():
    book, buffer = Workbook(), io.BytesIO()
    book.active["A1"], book.active["GA1048576"] = 1, 2
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b"", "is empty"),
        (lambda: b" \n\n", "is empty"),
        (lambda: b"a,b\n", "no rows of data"),
        (lambda: b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "binary file"),
        (lambda: b'[{"a": 1}]', "JSON"),
        (lambda: b'a,b\n1,2\n3,4\n5,"6', "Row 4 .* cut off"),
        (lambda: FORMS["workbook"][:2000], "damaged, cut off"),
        (lambda: b"a,b\n" + b"1,2\n" * 5_000_001, "5,000,000 rows"),
        (lambda: b"1," * 5001 + b"\n", "5,000 columns"),
        (lambda: b"a," * 4000 + b"\n" + b"1\n" * 30_000, "100,000,000 cells"),
        (lambda: bytes(201_000_000), "limit is 200 MB"),
        (swollen_workbook, "unpacks to 201 MB"),
        (far_cell_workbook, "100,000,000 cells"),
    ],
)
def test_what_cannot_be_read_is_refused_with_the_cause(make, message):
    with pytest.raises(sv.InputError, match=message):
        read(make())


def test_names_like_compass_points_stay_names():
    dataset = read("N1,S2,site\n1,2,S1\n3,4,S2\n5,6, S3 \n")
    assert (dataset.names, dataset.frame["site"].tolist()) == (["N1", "S2", "site"], ["S1", "S2", "S3"])


def test_trouble_late_in_a_large_file_is_still_found(tmp_path):
    lines = ["code,x,y", *["007,1.5,2.25"] * 600_000, "a7,oops,3", "", "8,1,2,3", "9,4,5"]
    (tmp_path / "large.csv").write_text("\n".join(lines))
    with pytest.warns(UserWarning) as warned:
        table = sv.read_table(tmp_path / "large.csv")
    assert table["y"].tolist()[-3:] == [2.25, 3, 5]
    assert all(
        any(words in str(each.message) for each in warned)
        for words in ("“oops”, in row 600002", "3 cells: row 600004")
    )


@pytest.mark.parametrize("word", ["null", "NULL", "Nan", "#N/A", "<NA>", "Zip", "ZIP", '" "'])
def test_one_missing_word_is_found_among_tidy_labels(word):
    labels = [word if row == 271 else f"s{row}" for row in range(400)]
    text = "x,y,site\n" + "".join(f"{row},{row % 7},{label}\n" for row, label in enumerate(labels))
    sites = sv.read_table(io.StringIO(text), missing=["zip"])["site"]
    assert np.flatnonzero(sites.isna()).tolist() == [271]
    assert sites.dropna().tolist() == labels[:271] + labels[272:]
