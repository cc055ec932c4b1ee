"""The package's names are imported on first use, so the command's help needs no numerical library."""

import pickle
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest

import splineviz as sv

RUN_AS_MODULE = """
import runpy, sys
try:
    runpy.run_module("splineviz", run_name="__main__")
except SystemExit as stop:
    print(stop.code, sorted({"numpy", "scipy", "pandas", "panel", "bokeh"} & set(sys.modules)))
"""


def output_of(code, *arguments, given=None):
    command = [sys.executable, "-X", "utf8", "-c", code, *arguments]
    return subprocess.check_output(command, input=given, cwd=Path(__file__).parents[2]).decode()


@pytest.mark.parametrize("flag", ["--help", "-h"])
def test_the_help_imports_no_numerical_library(flag):
    output = output_of(RUN_AS_MODULE, flag)
    assert "--header-row" in output
    assert output.splitlines()[-1] == "0 []"


def test_the_version_imports_no_numerical_library():
    lines = output_of(RUN_AS_MODULE, "--version").splitlines()
    assert lines == [f"splineviz {metadata.version('splineviz')}", "0 []"]


def test_every_public_name_is_listed_before_its_first_use():
    code = "import splineviz as sv; print(set(sv.__all__) - set(dir(sv)))"
    assert output_of(code).strip() == "set()"


def test_a_star_imports_every_public_name_and_a_wrong_name_is_refused():
    names = {}
    exec("from splineviz import *", names)
    assert [names[name].__name__ for name in sv.__all__] == sv.__all__
    with pytest.raises(AttributeError, match="ThinPlates"):
        sv.ThinPlates  # noqa: B018


def test_a_new_process_knows_place_names_and_opens_a_pickle():
    table = sv.example("colorado")
    fit = sv.ThinPlate(table[["lon", "lat"]], table["elevation"]).fit()
    code = """
import pickle, sys, splineviz as sv
table = sv.example("colorado")
point = table[["lat", "lon"]][:1].set_axis(["Latitude", "Longitude"], axis=1)
own = sv.ThinPlate(table[["lon", "lat"]], table["elevation"]).fit()
print(own.predict(point)[0], pickle.load(sys.stdin.buffer).predict(point)[0])
"""
    printed = output_of(code, given=pickle.dumps(fit)).split()
    assert list(map(float, printed)) == pytest.approx([fit.fitted[0]] * 2)
