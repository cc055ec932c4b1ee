"""A plate of growth curves, each with its own λ, beside a loop over scipy's smoothing spline."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.interpolate import make_smoothing_spline

import splineviz as sv
from benchmarks.dragging import drag_rate, running_page
from benchmarks.measure import best_times, report
from tests.browser.harness import Dashboard

WELLS, READINGS = 384, 100


def plate(wells: int) -> pd.DataFrame:
    random, hours = np.random.default_rng(0), np.linspace(0, 24, READINGS)
    middles = random.uniform(8, 14, wells)
    readings = 1 / (1 + np.exp((middles - hours[:, None]) / 2)) + 0.02 * random.normal(size=(READINGS, wells))
    table = pd.DataFrame(readings, columns=[f"well {well + 1}" for well in range(wells)])
    return pd.concat([pd.Series(hours, name="hour"), table], axis="columns")


def by_response(table: pd.DataFrame) -> object:
    return sv.analyse(table, x="hour", y=list(table.columns[1:]))


def by_column(stacked: pd.DataFrame) -> object:
    return sv.analyse(stacked, x="hour", y="value", by="variable")


def with_checks(table: pd.DataFrame) -> object:
    """The table of results also checks every series' noise, which scipy does not."""
    return sv.analyse(table, x="hour", y=list(table.columns[1:])).table


def by_scipy(table: pd.DataFrame) -> object:
    hours, *wells = table.to_numpy().T
    return [make_smoothing_spline(hours, well) for well in wells]


def report_drag(table: pd.DataFrame) -> None:
    label = f"repaints while dragging {WELLS} wells"
    for browser, url in running_page(label):
        tab = Dashboard(browser, url).ready()
        tab.upload("plate.csv", table.to_csv(index=False).encode())
        tab.click("Looks right")
        tab.ready().page.get_by_text("Several…").click()
        tab.page.locator(".several").get_by_role("button", name="All", exact=True).click()
        tab.click("Done")
        tab.sees(tab.status.locator(".series b"))
        report(label, drag_rate(tab.ready().with_path()), "a second", at_least=30)


def run() -> None:
    table, larger = plate(WELLS), plate(10 * WELLS)
    jobs = [
        partial(by_scipy, table),
        partial(by_response, table),
        partial(by_column, table.melt("hour")),
        partial(with_checks, table),
        partial(by_response, larger),
        partial(by_column, larger.melt("hour")),
    ]
    scipy, wide, stacked, checked, larger_wide, larger_stacked = best_times(*jobs, repeats=2)
    report(f"{WELLS} wells of {READINGS} readings", wide, "s")
    report("a column for each well, against scipy", scipy / wide, "x", at_least=10)
    report("one column of wells' names, against scipy", scipy / stacked, "x", at_least=10)
    report("with every series' checks and figures, against scipy", scipy / checked, "x")
    report("ten times the wells, as columns", larger_wide / wide, "x time", at_most=12)
    report("ten times the wells, by name", larger_stacked / stacked, "x time", at_most=12)
    report_drag(table)
