// Moving marks are drawn on Bokeh's overlay canvas, which repaints without the axes but is not clipped to them.
function clipOverlays() {
  try {
    const {GlyphRendererView} = Bokeh.require("models/renderers/glyph_renderer")
    Object.defineProperty(GlyphRendererView.prototype, "needs_clip", {value: true, configurable: true})
  } catch (error) {
    console.warn("Marks may spill over the axes.", error)
  }
}
