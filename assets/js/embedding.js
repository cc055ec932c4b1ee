// A dashboard that shares a page keeps its theme and its keys to itself.

// The element that has this node's theme and hears its keys: an embedded dashboard, or else the whole page.
export function dashboardOf(node) {
  if (!node) return document.documentElement
  return node.closest(".embedded") ?? dashboardOf(node.getRootNode().host)
}

function hostIsDark() {
  const [red, green, blue] = getComputedStyle(document.body).color.match(/[\d.]+/g).map(Number)
  return red + green + blue > 384
}

// A shadow root's @font-face is ignored. The family's name is ours alone, so the host's text is as it was.
function addFonts(sheet) {
  for (const {style} of [...sheet.cssRules].filter((rule) => rule instanceof CSSFontFaceRule)) {
    const [family, source, unicodeRange] = ["font-family", "src", "unicode-range"].map((name) => style.getPropertyValue(name))
    if (![...document.fonts].some((font) => font.family === family)) document.fonts.add(new FontFace(family, source, {unicodeRange}))
  }
}

export function embed(root, page, themeSheet) {
  addFonts(themeSheet)
  page.dataset.theme = hostIsDark() ? "dark" : "light"
  // A click anywhere in it brings the keys here, where the host's shortcuts do not get them. Saving is still the host's.
  page.tabIndex = -1
  root.addEventListener("keydown", (event) => ((event.ctrlKey || event.metaKey) && event.key === "s") || event.stopPropagation())
  // Enter ends the typing in a field, and the next key is still meant for the dashboard.
  const keepFocus = () => document.activeElement === document.body && page.focus({preventScroll: true})
  root.addEventListener("keydown", ({key}) => key === "Enter" && setTimeout(keepFocus))
}
