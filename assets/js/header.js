// Moving marks are drawn on Bokeh's overlay canvas, which repaints without the axes but is not clipped to them.
function clipOverlays() {
  try {
    const {GlyphRendererView} = Bokeh.require("models/renderers/glyph_renderer")
    Object.defineProperty(GlyphRendererView.prototype, "needs_clip", {value: true, configurable: true})
  } catch (error) {
    console.warn("Marks may spill over the axes.", error)
  }
}

function toolbar(model) {
  const node = element("nav", {})
  const send = (label, menu = null) => model.send_msg({label, menu})
  const menu = ([name, labels]) => {
    const choose = (label) => element("button", {onclick: () => {
      details.open = false
      send(label, name)
    }}, label)
    const details = popover({}, element("summary", {}, `${name} ▾`), element("div", {class: "popover"}, ...labels.map(choose)))
    return details
  }
  const tool = ([label, pressed, enabled, title]) =>
    element("button", {title, "aria-pressed": pressed, onclick: () => send(label), ...(enabled ? {} : {disabled: ""})}, label)
  follow(model, whenChanged(({tools, menus}) => {
    const focused = [...node.children].findIndex((child) => child.matches(":focus"))
    node.replaceChildren(...tools.map(tool), ...menus.map(menu))
    node.children[focused]?.focus()
  }))
  return node
}

export function render({model}) {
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
    toolbar(model),
    button("Switch between light and dark", "◐", toggleTheme))
}
