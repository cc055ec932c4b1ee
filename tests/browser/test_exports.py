"""Taking results away, and coming back to them."""

import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import splineviz as sv
from tests import examples
from tests.browser.harness import Server


def export(tab, label, folder):
    tab.page.get_by_text("Export ▾").click()
    with tab.page.expect_download() as download:
        tab.click(label)
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def test_the_web_pages_slider_works_from_disk(visit, tmp_path):
    tab, model = visit(), examples.franke()
    path = export(tab, "A web page with a working slider (HTML)", tmp_path)
    assert path.stat().st_size < 6e6
    tab.page.goto(path.as_uri())
    expect(tab.status).to_contain_text(f"edf {model.fit().edf:.1f}")
    before = np.array(tab.column("fit", "surface", "image"))
    tab.slider.press("End")
    expect(tab.status).to_contain_text(f"edf ≈{model.curve().edf[-1]:.1f}")
    assert np.ptp(before - tab.column("fit", "surface", "image")) > 0.3


def test_a_view_comes_back_by_link_and_by_file_and_gives_its_results(visit, tmp_path):
    tab, fit = visit("?example=colorado"), examples.colorado().fit(edf=12)
    tab.type_in("Type edf", "12")
    tab.shows(fit)
    tab.page.wait_for_function("location.search.includes('edf')")
    tab.page.reload()
    tab.ready().shows(fit)
    assert export(tab, "Surface for a GIS (ESRI ASCII)", tmp_path).name == "surface.zip"
    saved = export(tab, "Save it, with its data (JSON)", tmp_path)
    tab.pick("Data", "Motorcycle crash")
    expect(tab.status).to_contain_text("of 133")
    tab.upload("analysis.json", saved.read_bytes())
    tab.shows(fit)
    tab.page.get_by_text("Export ▾").click()
    tab.click("Show the code")
    code = tab.page.get_by_role("region", name="Python code")
    expect(code).to_contain_text("sv.analyse(")
    expect(code).to_contain_text("edf=12.0,")
    tab.page.get_by_text("Export ▾").click()
    tab.click("Predict at the points of a file…")
    with tab.page.expect_download() as download, tab.page.expect_file_chooser() as chooser:
        tab.click("Choose the points")
        chooser.value.set_files(
            {"name": "p.csv", "mimeType": "text/csv", "buffer": b"Elevation,lat,lon\n1600,39.7,255\n"}
        )
    assert pd.read_csv(download.value.path())["predicted"].tolist() == pytest.approx(
        fit.predict([[-105, 39.7]], [[1600]])
    )


def test_inside_another_app_and_when_its_server_goes(visit, tmp_path):
    (tmp_path / "host.py").write_text(
        "import panel as pn, splineviz as sv\n"
        'pn.Column("# Mine", sv.explore(sv.example("mcycle")), sizing_mode="stretch_width").servable()'
    )
    with Server("-m", "panel", "serve", str(tmp_path / "host.py"), "--address", "127.0.0.1") as server:
        tab, crash = visit("host", url=server.url), examples.table("mcycle")
        tab.shows(sv.ThinPlate(crash["time"], crash["accel"]).fit(log10_nlam=tab.drag_slider(0.7)))
        assert tab.faults == []
    expect(tab.page.get_by_text("The connection to the server is lost")).to_be_visible()
    tab.page.close()
    tab.faults.clear()


def test_a_notebook_gets_a_frame_onto_a_local_server(visit):
    code = (
        "import splineviz as sv; "
        "print(sv.explore(sv.example('topo'))._repr_mimebundle_()['text/html'], flush=True); input()"
    )
    with subprocess.Popen(
        [sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as kernel:
        tab = visit(url=kernel.stdout.readline().split('"')[1])
        expect(tab.status).to_contain_text("of 52")
        tab.page.close()
        kernel.communicate("\n")


@pytest.mark.skipif(sys.platform != "linux", reason="The stand-in browser is a shell script.")
def test_the_window_ends_the_program_and_a_busy_port_is_no_error(server, tmp_path):
    (tmp_path / "chromium").write_text(f'#!/bin/sh\necho "$1" > {tmp_path}/flag\n')
    (tmp_path / "chromium").chmod(0o755)
    command = [sys.executable, "-m", "splineviz", "--window", "--port", str(server.port)]
    printed = subprocess.check_output(
        command, env={**os.environ, "PATH": str(tmp_path), "DISPLAY": ":9"}, text=True, timeout=60
    )
    address = (tmp_path / "flag").read_text().strip().removeprefix("--app=")
    assert address in printed and address != server.url
