import json
import subprocess
import sys

import pandas as pd
import pytest

import splineviz as sv
from splineviz.analysis.build import build_analysis
from splineviz.analysis.recipe_changes import on_own_example
from splineviz.catalog import FAMILIES
from splineviz.cli import main
from splineviz.examples import EXAMPLES
from tests import examples
from tests.models import TABLE

COLORADO = ["fit", str(examples.path("colorado")), "--x", "lon", "lat", "--y", "temp"]
PARTIAL = [*COLORADO, "--model", "partial", "--covariates", "elevation"]


def figures(capsys, *arguments):
    assert main([*arguments, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(
    ("flags", "way"),
    [
        ([], {}),
        (["--select", "gml"], {"criterion": "gml"}),
        (["--select", "ubr", "--sigma", "0.5"], {"criterion": "ubr", "sigma": 0.5}),
        (["--cost", "1.4"], {"cost": 1.4}),
        (["--edf", "30"], {"edf": 30}),
    ],
)
def test_the_command_agrees_with_the_api_and_its_lambda_reads_back(capsys, flags, way):
    printed, fit = figures(capsys, *PARTIAL, *flags), examples.colorado().fit(**way)
    for name in ("n", "lam", "log10_nlam", "edf", "gcv", "sigma"):
        assert printed[name] == pytest.approx(getattr(fit, name), rel=1e-6)
    assert printed["coefficients"]["elevation"]["estimate"] == pytest.approx(fit.coefficients[0])
    assert "λ Jₘ(f)" in printed["objective"]
    assert figures(capsys, *PARTIAL, "--lam", str(printed["lam"]))["edf"] == pytest.approx(
        printed["edf"], rel=1e-12
    )


def test_options_reach_the_model(capsys):
    stations = examples.table("colorado")
    model = sv.ThinPlate(
        stations[["lon", "lat"]], stations["temp"], order=3, scale="range", weights=stations["elevation"]
    )
    printed = figures(capsys, *COLORADO, "--order", "3", "--scale", "range", "--weights", " Elevation")
    assert printed["edf"] == pytest.approx(model.fit().edf)


def test_only_rows_missing_a_used_column_are_left_out(capsys, tmp_path):
    stations = examples.table("colorado")
    stations.loc[3, "temp"] = stations.loc[7, "lon"] = stations.loc[9, "elevation"] = None
    stations.to_csv(tmp_path / "gaps.csv", index=False)
    printed = figures(
        capsys, "fit", str(tmp_path / "gaps.csv"), *COLORADO[2:], "--out", str(tmp_path / "out.csv")
    )
    assert (
        next(note["message"] for note in printed["notes"] if note["code"] == "rows_left_out")
        == "2 of 213 rows left out: “temp” is missing in row 5; “lon” is missing in row 9."
    )
    kept, written = stations.drop([3, 7]), pd.read_csv(tmp_path / "out.csv")
    assert written["row"].tolist() == list(kept.index + 2)
    assert written["fitted"].to_numpy() == pytest.approx(
        sv.ThinPlate(kept[["lon", "lat"]], kept["temp"]).fit().fitted
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([*COLORADO, "--weights", "mass"], "lon, lat, elevation, temp"),
        ([*COLORADO, "--model", "partial"], "needs --covariates"),
        ([*COLORADO, "--covariates", "elevation"], "takes no --covariates"),
        ([*COLORADO, "--model", "partial", "--covariates", "lon"], "chosen twice"),
        ([*COLORADO, "--order", "1"], "2m > d"),
        ([*COLORADO, "--lam", "0"], "above 0"),
        ([*COLORADO, "--lam", "1", "--edf", "5"], "not allowed"),
        ([*COLORADO, "--out", COLORADO[1]], "would be lost"),
        (["fit", "absent.csv"], "Cannot open"),
        (["absent.csv"], "Cannot open"),
    ],
)
def test_bad_input_is_one_line_and_exit_code_2(capsys, arguments, words):
    assert main(arguments) == 2
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert words in printed.err


def test_the_text_report_gives_the_figures(capsys):
    assert main(PARTIAL) == 0
    assert f"edf         {examples.colorado().fit().edf:.3f}" in capsys.readouterr().out


def test_neither_the_api_nor_the_command_imports_panel():
    code = "import sys, splineviz, splineviz.cli; print({'panel', 'bokeh', 'holoviews'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_the_constrained_models(capsys, tmp_path):
    patients, out = examples.table("diabetes"), tmp_path / "out.csv"
    start = ["fit", str(examples.path("diabetes")), "--x", "sspg"]
    figures(capsys, *start, "--y", "group", "--model", "posterior", "--priors", "1,2,1", "--out", str(out))
    fit = sv.Posterior(patients["sspg"], patients["group"], priors=[1, 2, 1]).fit()
    assert pd.read_csv(out)["P(overt)"].to_numpy() == pytest.approx(
        fit.predict(patients["sspg"])[:, 2], abs=1e-8
    )
    printed = figures(
        capsys, *start, "--y", "fpg", "--model", "constrained", "--shape", "increasing", "--upper", "250"
    )
    assert printed["edf"] == pytest.approx(
        sv.Constrained(patients["sspg"], patients["fpg"], shape="increasing", upper=250).fit().edf
    )


def test_multigrid_with_a_prescribed_residual_sum_of_squares(capsys):
    printed = figures(capsys, *PARTIAL, "--model", "multigrid", "--cells", "32", "--rss", "100")
    assert printed["sigma"] ** 2 * (213 - printed["edf"]) == pytest.approx(100)
    assert printed["coefficients"]["elevation"]["estimate"] == pytest.approx(
        examples.colorado().fit(rss=100).coefficients[0], rel=0.01
    )


@pytest.mark.parametrize("entry", FAMILIES, ids=lambda entry: entry.name)
def test_every_further_model_fits_its_example_from_a_file(capsys, tmp_path, entry):
    example, recipe = EXAMPLES[entry.example], on_own_example(entry.name)
    example.load().frame.to_csv(tmp_path / "in.csv", index=False)
    flags = [word for role, names in recipe.columns.items() for word in (f"--{role}", *names)]
    flags += [word for name, value in recipe.options.items() for word in (f"--{name}", str(value))]
    null_test = any(row.null_test for row in TABLE if row.model_class is entry.constructor)
    flags += ["--test-null"] * null_test
    printed = figures(
        capsys,
        "fit",
        str(tmp_path / "in.csv"),
        "--model",
        entry.name,
        *flags,
        "--out",
        str(tmp_path / "out.csv"),
    )
    fit = build_analysis(example.load(), recipe).model.fit()
    assert printed["edf"] == pytest.approx(fit.edf, rel=1e-5)
    assert pd.read_csv(tmp_path / "out.csv")["fitted"].to_numpy() == pytest.approx(
        fit.fitted, rel=1e-4, abs=1e-6
    )
    assert not null_test or 0 < printed["null_test"]["p_value"] <= 1
