import {element, follow} from "./dom.js"

export function render({model}) {
  const go = (label, step) => element("button", {onclick: () => model.send_msg({step: step()})}, label)
  const back = go("Back", () => model.state.step - 1)
  const next = go("Next", () => model.state.step + 1)
  const close = go("Close", () => null)
  const title = element("h2")
  const text = element("p")
  const root = element("section", {"aria-label": "Lesson"}, element("div", {}, title, text), element("nav", {}, back, next, close))
  follow(model, (state) => {
    root.hidden = !state.title
    if (root.hidden) return
    title.textContent = `${state.title} · ${state.step + 1} of ${state.count}`
    text.replaceChildren(...state.pieces.map((piece, index) => index % 2 ? element("b", {"data-name": piece}, "…") : piece))
    back.disabled = state.step === 0
    next.disabled = state.step === state.count - 1
  })
  model.hear("readings", (readings) => {
    for (const figure of text.children) {
      const reading = readings[figure.dataset.name]?.text ?? "…"
      if (figure.textContent !== reading) figure.textContent = reading
    }
  })
  return root
}
