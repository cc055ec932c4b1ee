"""The figure's panel, by mouse."""

from playwright.sync_api import expect


def open_panel(tab):
    tab.page.get_by_text("Export ▾").click()
    tab.click("Figure, with labels and a caption…")
    return drawn(tab)


def drawn(tab):
    tab.sees(tab.page.locator("section[aria-label=Figure][aria-busy=false] img:visible"))
    return tab.page.get_by_alt_text("Preview of the figure").get_attribute("src")


def test_a_maps_words_and_colours_are_previewed_saved_and_kept(visit):
    tab = visit("?example=colorado")
    page, first = tab.page, open_panel(tab)
    expect(page.get_by_label("Colour bar", exact=True)).to_have_value("Fitted temp (°C)")
    assert "partial thin plate spline" in page.get_by_label("Caption", exact=True).input_value()
    page.locator(".figure-choices").get_by_label("Palette", exact=True).select_option(
        label="Blue to red, diverging"
    )
    tab.until("fit", "(plot) => plot.chart.layers[0].scale.colors.at(-1) === '#67001f'")
    tab.type_in("Colour bar", "Spring mean (°C)")
    page.wait_for_function("location.search.includes('Spring')")
    assert drawn(tab) != first
    with page.expect_download() as download:
        tab.click("Save as SVG")
    assert "Spring mean (°C)" in download.value.path().read_text(encoding="utf-8")

    page.reload()
    open_panel(tab.ready())
    expect(page.get_by_label("Colour bar", exact=True)).to_have_value("Spring mean (°C)")
    tab.type_in("Title", "\N{THAI CHARACTER KO KAI}")
    expect(page.get_by_text("Some letters cannot be drawn")).to_be_visible()
    tab.click("Close")
    expect(page.get_by_alt_text("Preview of the figure")).to_be_hidden()
