"""Putting a file's reading right with the mouse."""

import pytest
from playwright.sync_api import expect

from tests.browser.test_keeping import is_kept
from tests.engine.checks import CASES


def opened(visit, name):
    tab = visit("?example=topo")
    tab.upload(name, (CASES / name).read_bytes())
    return tab, tab.page.get_by_role("region", name="The table as read")


def test_a_click_marks_the_header_and_a_renamed_column_keeps_its_part(visit):
    tab, preview = opened(visit, "comment_two_line_header.txt")
    expect(preview).to_contain_text("# Pond oxygen record")
    expect(preview).to_contain_text("the columns are numbered")
    tab.click("Row 3 as the header")
    expect(preview).to_contain_text("column names in row 3")
    tab.pick("Response", "level")
    tab.ready().type_in("Type edf", "7")
    expect(tab.status).to_contain_text("edf 7.0")
    tab.type_in("Rename level", "<b>oxygen")
    expect(tab.control("Response").locator("option:checked")).to_have_text("<b>oxygen")
    expect(tab.ready().status).to_contain_text("edf 7.0 of 36")
    tab.type_in("Rename date", "<b>oxygen")
    expect(tab.alert).to_contain_text("Two columns")
    expect(tab.page.get_by_label("Rename date")).to_have_value("date")
    tab.page.get_by_text("Export").click()
    tab.click("Show the code")
    expect(tab.page.locator("pre")).to_contain_text(
        "names=('column 1', 'column 2', 'date', '<b>oxygen', 'for tide')"
    )


def test_a_likely_code_and_a_date_in_parts_each_take_one_click(visit):
    tab, preview = opened(visit, "missing_99.txt")
    preview.get_by_role("button", name="Treat 99 as missing").click()
    expect(tab.status).to_contain_text("of 10")
    tab.upload("cover.csv", (CASES / "units_row_as_header.csv").read_bytes())
    tab.click("Join Year, Month into a date")
    expect(preview).to_contain_text("date · Predictors")
    assert tab.ready().plot("fit", "plot => plot.chart.x.dates")


def test_a_split_date_opens_as_a_curve_and_the_code_joins_it_too(visit):
    tab, preview = opened(visit, "guess_split_date.csv")
    expect(preview).to_contain_text("date · Predictors")
    assert tab.ready().plot("fit", "plot => plot.chart.x.dates")
    tab.page.get_by_text("Export").click()
    tab.click("Show the code")
    expect(tab.page.locator("pre")).to_contain_text("join_date=('Year', 'Month', 'Day')")


def test_a_name_that_is_being_typed_survives_the_last_ones_arriving(visit):
    tab, _ = opened(visit, "missing_99.txt")
    tab.type_in("Rename HR", "hour")
    tab.page.get_by_label("Rename WIND").fill("spe")
    expect(tab.page.get_by_label("Rename hour")).to_be_visible()
    tab.page.keyboard.type("ed\n")
    expect(tab.page.get_by_label("Rename speed")).to_be_visible()


@pytest.mark.parametrize(
    ("name", "warning", "button", "rows"),
    [
        ("two_spikes.csv", "row 22 is 6", "Leave them out", 98),
        ("rows_twice.csv", "exact copies", "Keep one of each", 50),
    ],
)
def test_rows_that_mislead_are_left_out_in_a_click_and_put_back(visit, name, warning, button, rows):
    tab, _ = opened(visit, name)
    expect(tab.page.get_by_text(warning)).to_be_visible()
    tab.click(button)
    expect(tab.status).to_contain_text(f"of {rows}")
    expect(tab.page.get_by_text(warning)).to_have_count(0)
    tab.click("Reset the data")
    expect(tab.status).to_contain_text("of 100")


def test_another_table_takes_one_click_and_is_kept_over_a_reload(visit):
    tab, preview = opened(visit, "two_tables.txt")
    expect(tab.status).to_contain_text("of 400")
    expect(tab.page.get_by_label("Row 121 as the header")).to_have_attribute("aria-pressed", "true")
    preview.get_by_role("button", name="Read table 1").click()
    expect(preview).to_contain_text("110 rows, 6 columns")
    tab.click("Row 6 as the header")
    expect(preview).to_contain_text("no column names")
    tab.pick("Table", "2: 400 rows (Minutes, Signal)")
    expect(preview).to_contain_text("column names in row 121")
    tab.pick("Table", "1: 110 rows (No., Apex, Start, …)")
    expect(tab.status).to_contain_text("of 110")
    is_kept(tab, "two_tables.txt")
    tab.page.reload()
    expect(tab.status).to_contain_text("of 110")
    tab.page.get_by_text("Export").click()
    tab.click("Show the code")
    expect(tab.page.locator("pre")).to_contain_text("table=1")


def test_a_table_that_runs_across_is_transposed_in_a_click_and_kept_over_a_reload(visit):
    tab, preview = opened(visit, "time_across.csv")
    preview.get_by_role("button", name="Transpose the table").click()
    expect(preview).to_contain_text("30 rows, 9 columns")
    expect(tab.page.get_by_role("checkbox", name="Transpose")).to_be_checked()
    expect(tab.status).to_contain_text("of 30")
    is_kept(tab, "time_across.csv")
    tab.page.reload()
    expect(tab.status).to_contain_text("of 30")
    tab.page.get_by_text("Export").click()
    tab.click("Show the code")
    expect(tab.page.locator("pre")).to_contain_text("transpose=True")
