"""The multigrid model in the page."""

from playwright.sync_api import expect

import splineviz as sv
from splineviz.examples import simulated


def test_too_many_sites_go_to_multigrid_and_any_grid_can_be_viewed(visit):
    tab, sample = visit(), simulated.franke(20_000, 0.1, 0)[["x1", "x2", "y"]]
    model = sv.Multigrid(sample[["x1", "x2"]], sample["y"])
    tab.upload("many.csv", sample.to_csv(index=False).encode())
    expect(tab.alert).to_contain_text("20,000 distinct sites are too many")
    expect(tab.alert).to_contain_text("This is the multigrid spline")
    tab.shows(model.fit())
    expect(tab.caption("fit")).to_contain_text("sample of 2,000 of 20,000")
    place = tab.drag_slider(0.6)
    tab.shows(model.fit(log10_nlam=place))
    tab.click("GCV")
    tab.click("Grids", role="tab")
    tab.click(f"Refine further, to {2 * model.cells} cells")
    tab.shows(model.with_cells(2 * model.cells).fit())
    tab.click("16")
    tab.shows(model.with_cells(16).fit())
    expect(tab.caption("leverage")).to_contain_text("16-cell grid")
    tab.more_options()
    tab.pick("Solver", "Hancock's MINGCV")
    tab.shows(sv.Multigrid(sample[["x1", "x2"]], sample["y"], solver="mingcv", cells=16).fit())
    expect(tab.caption("spectrum")).to_contain_text("updates")
