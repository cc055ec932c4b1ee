// The figure's panel: a preview, with its choices and its caption beside it.
import {element, follow} from "./dom.js"

export function render({model}) {
  const picture = element("img", {alt: "Preview of the figure"})
  const waiting = element("span", {}, "Drawing the figure…")
  const frame = element("figure", {}, waiting)
  const warning = element("p", {class: "warning", "aria-live": "polite"})
  const caption = element("textarea", {readonly: "", "aria-label": "Caption"})
  // A page that is served without TLS has no clipboard, so the text is also selected, ready for the keys.
  function copy() {
    caption.select()
    navigator.clipboard?.writeText(caption.value).catch(() => {})
  }
  const copier = element("button", {onclick: copy}, "Copy the caption")
  const root = element("section", {"aria-label": "Figure"},
    frame,
    element("div", {class: "side"}, element("slot", {name: "choices"}), warning, caption,
      element("nav", {}, copier, element("slot", {name: "actions"}))))
  follow(model, (state) => {
    root.setAttribute("aria-busy", Boolean(state.is_busy))
    if (state.picture) {
      picture.src = state.picture
      frame.prepend(picture)
    } else {
      picture.remove()
    }
    waiting.hidden = Boolean(state.picture) || !state.is_busy
    warning.textContent = state.warning ? `⚠ ${state.warning}` : ""
    caption.value = state.caption ?? ""
    copier.disabled = !state.caption
  })
  return root
}
