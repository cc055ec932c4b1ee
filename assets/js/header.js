// Moving marks are drawn on Bokeh's overlay canvas, which repaints without the axes but is not clipped to them.
function clipOverlays() {
  try {
    const {GlyphRendererView} = Bokeh.require("models/renderers/glyph_renderer")
    Object.defineProperty(GlyphRendererView.prototype, "needs_clip", {value: true, configurable: true})
  } catch (error) {
    console.warn("Marks may spill over the axes.", error)
  }
}

export function render() {
  clipOverlays()
  const root = document.documentElement
  function toggleSidebar() {
    const shown = getComputedStyle(root).getPropertyValue("--sidebar") !== "none"
    root.style.setProperty("--sidebar", shown ? "none" : "flex")
  }
  function toggleTheme() {
    root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark"
    sessionStorage.setItem("splineviz-theme", root.dataset.theme)
    for (const view of Bokeh.index.all_views()) view.request_repaint?.()
  }
  const button = (label, symbol, onclick) => element("button", {"aria-label": label, title: label, onclick}, symbol)
  return element("header", {},
    button("Show or hide the controls", "☰", toggleSidebar),
    element("h1", {}, "splineviz"),
    element("span", {}, "how much to smooth"),
    button("Switch between light and dark", "◐", toggleTheme))
}
