import {element, follow, saveFile} from "./dom.js"

export function render({model}) {
  const code = element("pre", {tabindex: 0})
  const root = element("section", {"aria-label": "Python code"}, code, element("nav", {},
    element("button", {onclick: () => saveFile("fit.py", code.textContent)}, "Download"),
    element("button", {onclick: () => model.send_msg({tag: "close"})}, "Close")))
  follow(model, (state) => {
    root.hidden = !state.code
    code.textContent = state.code ?? ""
  })
  return root
}
