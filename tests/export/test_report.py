"""The report says what was fitted, keeps a user's text as text, and its code gives its numbers."""

import base64
import html
import io
import re
import runpy
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import splineviz as sv
from splineviz.cli import main
from splineviz.export import method
from splineviz.export.report.references import WORKS, cited_in
from splineviz.version import version
from tests import examples
from tests.boundaries import BOUNDARY, monthly_stations
from tests.rasters import geotiff
from tests.series_tables import CHICKS

REFERENCES = Path(__file__).parents[2] / "docs" / "references.md"


class Report:
    def __init__(self):
        self.page = Path("report.html").read_text(encoding="utf-8")
        body = self.page[self.page.index("<main") : self.page.index("</main>")]
        self.text = html.unescape(re.sub(r"\s+", " ", re.sub(r"<[^>]*>", " ", body)))
        self.code = html.unescape(re.search(r"<code>(.*)</code>", body, re.DOTALL)[1])
        links = re.findall(r'download="([^"]*)" href="data:[^,]*,([^"]*)"', body)
        self.files = {name: base64.b64decode(content) for name, content in links}

    def rerun(self):
        if "analysis.json" in self.files:
            Path("analysis.json").write_bytes(self.files["analysis.json"])
        Path("script.py").write_text(self.code, encoding="utf-8")
        return runpy.run_path("script.py")["analysis"]

    def assert_code_gives_its_rows(self):
        attached, again = pd.read_csv(io.BytesIO(self.files["fitted.csv"])), self.rerun().rows
        numbers = [name for name in again.select_dtypes("number") if name != "row"]
        np.testing.assert_allclose(attached[numbers], again[numbers], rtol=1e-6, atol=1e-9)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_curves_report_has_its_rows_left_out_its_answers_and_every_warning():
    table = examples.table("mcycle")[["time", "accel"]].copy()
    table.loc[20, "accel"] = np.nan
    table.to_csv("crash.csv", index=False)
    flags = "--x time --y accel --drop-rows 5 9 --area 10 30 --solve -50 --report report.html"
    assert main(["fit", "crash.csv", *flags.split()]) == 0
    report = Report()
    again = report.rerun()
    assert "has 133 rows. The fit used 130." in report.text
    assert "a value is missing or cannot be used 1 22 Left out by hand 2 5, 9" in report.text
    assert f"giving {again.fit.edf:.1f} effective" in report.text
    assert "Spline Models for Observational Data" in report.text
    assert f"splineviz {version()}" in report.text
    assert "Noise whose spread changes Signs found" in report.text
    warnings = [note.message for note in again.notes if note.warning]
    assert warnings
    assert all(message in report.text for message in warnings)
    answers = [line.split(": ", 1)[1] for line in again.answer_lines if ": " in line]
    assert len(answers) >= 6
    assert all(words in report.text for words in answers)
    assert not re.search(r"(src|href)=\"(?!data:)", report.page)
    report.assert_code_gives_its_rows()


def test_a_report_on_covariance_tells_first_values_from_missing_ones():
    table = examples.table("milk").head(200).copy()
    table.loc[5, "protein"] = np.nan
    sv.analyse(table, model="covariance", x="week", y="protein", subject="cow", report="report.html")
    text, cows = Report().text, table["cow"].nunique()
    assert "The covariance of protein over week was estimated" in text
    assert f"has 200 rows. {199 - cows} have a fitted value." in text
    assert re.search(rf"cannot be used\W+1\W+6\W+A subject's first value, [a-z ]+\W+{cows}\W+1, 20, ", text)


def test_a_users_text_stays_text():
    name = '</script><img src=x onerror=alert(1)>{{ 7 * 7 }}"$'
    x = np.linspace(0, 1, 30)
    table = pd.DataFrame({"x": x, name: np.sin(6 * x) + np.random.default_rng(0).normal(0, 0.1, 30)})
    sv.analyse(table, x="x", y=name, report="report.html")
    report = Report()
    assert "<img src=x" not in report.page
    assert f"{name} against x" in report.text
    report.assert_code_gives_its_rows()


def test_a_report_of_many_series_names_the_one_that_is_not_fitted():
    shutil.copy(CHICKS, "chicks.csv")
    where = {"Chick": ["1", "2", "18"]}
    sv.analyse("chicks.csv", x="Time", y="weight", by="Chick", where=where, report="report.html")
    report = Report()
    assert "Series 18 was not fitted" in report.text
    assert "Left out by the filter 552" in report.text
    slopes = pd.read_csv(io.BytesIO(report.files["results.csv"]))["steepest_slope"]
    np.testing.assert_allclose(slopes, report.rerun().table["steepest_slope"].astype(float))


def test_the_code_of_a_report_of_clipped_maps_gives_its_numbers():
    monthly_stations().to_csv("stations.csv", index=False)
    Path("dem.tif").write_bytes(geotiff())
    Path("region.geojson").write_bytes(BOUNDARY)
    flags = (
        "--x lon lat --y Jan Jul --covariate-grid height=dem.tif --mask region.geojson --report report.html"
    )
    assert main(["fit", "stations.csv", *flags.split()]) == 0
    report = Report()
    assert "each station takes it from its cell of dem.tif" in report.text
    report.assert_code_gives_its_rows()


def test_the_code_of_a_report_on_ridge_gives_its_numbers():
    table = examples.table("longley")
    sv.analyse(
        table, model="ridge", x=["gnp", "unemployed", "population"], y="employed", report="report.html"
    )
    report = Report()
    assert "Coefficient of gnp" in report.text
    report.assert_code_gives_its_rows()


def test_the_code_of_a_report_on_classes_gives_its_numbers():
    random = np.random.default_rng(0)
    x = random.uniform(0, 1, 40)
    table = pd.DataFrame({"x": x, "kind": np.where(random.random(40) < x, "a", "b")})
    sv.analyse(table, model="posterior", x="x", y="kind", report="report.html")
    report = Report()
    right = np.trace(report.rerun().summary["answers"]["confusion"]["held_out"])
    assert f"Rows held out {right} of 40" in report.text
    assert "Taken for a Taken for b Truly a" in report.text
    report.assert_code_gives_its_rows()


@pytest.mark.parametrize(
    ("name", "words"), [("report.pdf", "print it to PDF"), ("{series}.html", "every series")]
)
def test_a_report_under_a_wrong_name_is_refused(name, words):
    with pytest.raises(sv.InputError, match=words):
        sv.analyse(examples.table("mcycle"), x="time", y="accel", report=name)


def test_every_work_that_a_method_cites_has_the_manuals_entry():
    manual = REFERENCES.read_text(encoding="utf-8").replace("*", "")
    assert [entry for entry in WORKS.values() if f"- {entry}\n" not in manual] == []
    for _, works in (*method.MODELS.values(), *method.CRITERIA.values()):
        assert len(cited_in(works)) == len(works.split("; "))
