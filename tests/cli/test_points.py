"""A file of points is read as the fitted table was."""

import gzip
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import splineviz as sv
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.saved import Saved, reopen, save
from splineviz.cli import main
from splineviz.data.habits import Habits
from tests.data.tables import read
from tests.engine.checks import CASES

POINTS = CASES / "points"
SAMPLE = Path(__file__).parents[1] / "saved" / "version-2-habits.json"
# The fit at 2021-04-01, 2021-07-01 and 2021-10-01, as points written in that way give it.
DAY_FIRST = [6.5293, 18.6302, 13.1602]
LINE = "x,y\n" + "".join(f"{x},{2 * x + (-1) ** x / 100}\n" for x in range(120))


@pytest.fixture
def predict(tmp_path, capsys):
    """Gives the predictions, and the notes on the points by their codes."""

    def run(table, points, *flags):
        for name, content in (("table.csv", table), ("points.csv", points)):
            content = content.read_bytes() if isinstance(content, Path) else content
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        files = ["--predict", str(tmp_path / "points.csv"), "--predictions", str(tmp_path / "out.csv")]
        assert main(["fit", str(tmp_path / "table.csv"), *flags, *files, "--json"]) == 0, (
            capsys.readouterr().err
        )
        notes = json.loads(capsys.readouterr().out)["notes"]
        own = {note["code"]: note["message"] for note in notes if note["message"].startswith("points.csv")}
        return pd.read_csv(tmp_path / "out.csv")["predicted"].tolist(), own

    return run


@pytest.mark.parametrize(
    ("case", "x", "y", "expected", "within"),
    [
        ("day_first", "date", "temp", DAY_FIRST, 1e-3),
        ("decimal_comma", "x", "y", [0.95, 0.60], 0.02),
        ("times", "time", "temp", [28.0, 20.0], 0.2),
    ],
)
@pytest.mark.parametrize("is_saved", [False, True], ids=["table", "saved analysis"])
def test_points_follow_the_table_with_no_flag_and_no_doubt(predict, case, x, y, expected, within, is_saved):
    table, points = (POINTS / f"{case}.csv").read_bytes(), (POINTS / f"{case}_points.csv").read_bytes()
    if is_saved:
        table, points = save(Saved(Recipe("tps", {"x": (x,), "y": (y,)})), read(table)), gzip.compress(points)
    assert predict(table, points, "--x", x, "--y", y) == (pytest.approx(expected, abs=within), {})


def test_a_saved_sample_keeps_how_its_table_was_written():
    habits = reopen(SAMPLE.read_bytes(), "sample").dataset.habits
    assert habits == Habits("cp1250", ";", ",", "dmy", "00.00", missing=("-99",), renamed={"Datum": "date"})


def test_a_table_that_settles_nothing_leaves_a_doubt_that_the_flag_answers(predict):
    dataset = read((POINTS / "day_first.csv").read_bytes())
    plain = json.loads(save(Saved(Recipe("tps", {"x": ("date",), "y": ("temp",)})), dataset))
    del plain["table"]["habits"]
    for table in (json.dumps(plain), dataset.frame.to_csv(index=False)):
        arguments = table, POINTS / "day_first_points.csv", "--x", "date", "--y", "temp"
        assert "month first" in predict(*arguments)[1]["date_order_assumed"]
        assert predict(*arguments, "--date-order", "dmy") == (pytest.approx(DAY_FIRST, abs=1e-3), {})


def test_points_that_plainly_differ_are_read_their_own_way(predict):
    values, notes = predict(
        POINTS / "day_first.csv", "date\n04/01/2021\n07/25/2021\n", "--x", "date", "--y", "temp"
    )
    assert values[0] == pytest.approx(DAY_FIRST[0], abs=1e-3) and list(notes) == ["date_order_differs"]
    arguments = "--x", "x", "--y", "y", "--decimal", ",", "--delimiter", ";"
    for points in (
        "x,id\n1.25,1\n2.5,2\n",
        "x,id\n1.25,a\n2.500,b\n",
        "x\n1,250\n2,500\n",
        "id;x\n1;1,250\n2;2,500\n",
    ):
        assert predict(POINTS / "decimal_comma.csv", points, *arguments) == (
            pytest.approx([0.95, 0.6], abs=0.02),
            {},
        )
    assert (
        "1250" in predict(POINTS / "decimal_comma.csv", "x\n1.250\n2.500\n", *arguments)[1]["decimal_assumed"]
    )


@pytest.mark.parametrize(
    ("date", "is_doubted"), [("1/4/2021", True), ("01.04.2021", True), ("10/11/2021", False)]
)
def test_dates_in_another_style_follow_the_table_with_a_doubt_unless_the_order_was_given(
    predict, date, is_doubted
):
    arguments = POINTS / "day_first.csv", f"date\n{date}\n", "--x", "date", "--y", "temp"
    values, notes = predict(*arguments)
    assert ("date_order_assumed" in notes) == is_doubted
    assert predict(*arguments, "--date-order", "dmy") == (values, {})


def test_a_code_is_missing_if_given_and_is_otherwise_pointed_out(predict):
    values, notes = predict(LINE, "x\n3\n-9999\n5\n", "--x", "x", "--y", "y", "--missing", "-9999")
    np.testing.assert_allclose(values, [6, np.nan, 10], atol=0.01)
    assert notes == {}
    assert list(predict(LINE, "x\n3\n-9999\n5\n", "--x", "x", "--y", "y")[1]) == ["missing_code"]
    assert predict(LINE, "x,spare\n3,1\n99,-9999\n5,2\n", "--x", "x", "--y", "y")[1] == {}


def test_the_encoding_the_delimiter_and_the_names_carry_over(predict):
    table = LINE.replace("x,y", "głębokość,y").replace(",", "~").encode("cp1250")
    flags = "--encoding", "cp1250", "--delimiter", "~", "--names", "depth", "z", "--x", "depth", "--y", "z"
    for points in ("n~głębokość\n1~3\n2~5\n".encode("cp1250"), "n,głębokość\n1,3\n2,5\n", "depth\n3\n5\n"):
        assert predict(table, points, *flags) == (pytest.approx([6, 10], abs=0.01), {})


def test_dates_in_parts_or_in_figures_are_read_as_the_tables_were(predict):
    rows = [(day, 2 * day + (-1) ** day / 100) for day in range(1, 29)]
    table = "Year,Month,Day,y\n" + "".join(f"2023,2,{day},{y}\n" for day, y in rows)
    flags = "--join-date", "Year", "Month", "Day", "--x", "date", "--y", "y"
    assert predict(table, "Year,Month,Day\n2023,2,3\n2023,2,5\n", *flags)[0] == pytest.approx(
        [6, 10], abs=0.01
    )
    table = "when,y\n" + "".join(f"202302{day:02},{y}\n" for day, y in rows)
    assert predict(table, "when\n20230203\n", "--x", "when", "--y", "y")[0] == pytest.approx([6], abs=0.01)


def test_codes_among_the_points_are_labels_even_if_none_has_a_zero(predict):
    rows = (
        f"{x},{('051186', '120034')[x % 2]},{x + 10 * (x % 2) + np.sin(x * x) / 100}\n" for x in range(40)
    )
    flags = "--model", "partial", "--x", "x", "--y", "y", "--covariates", "station"
    assert predict("x,station,y\n" + "".join(rows), "x,station\n4,120034\n", *flags)[0] == pytest.approx(
        [14], abs=0.1
    )


@pytest.mark.parametrize("header", ["time", "Sample time", '"time (UTC)"'])
@pytest.mark.parametrize(
    "form", ["%Y-%m-%d %H:%M:%S", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d %b %Y %H:%M"]
)
def test_a_lone_column_of_timestamps_is_not_split(header, form):
    times = pd.to_datetime(["2021-06-22 14:00", "2021-06-23 08:00"])
    table = read("\n".join([header, *times.strftime(form)])).frame
    assert table.to_dict("list") == {header.strip('"'): list(times)}


def test_a_lone_column_of_decimal_commas_is_read_alone_with_a_warning():
    with pytest.warns(UserWarning, match="one column"):
        assert sv.read_table(POINTS / "decimal_comma_points.csv")["x"].tolist() == [1.25, 2.5]
    assert read("x,y\n1,25\n2,5\n").frame.shape == read("1,25\n2,5\n").frame.shape == (2, 2)
