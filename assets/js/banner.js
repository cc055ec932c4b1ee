import {element, follow, whenChanged} from "./dom.js"

export function render({model}) {
  const send = (action, index = null) => () => model.send_msg({tag: action, index})
  const stage = element("span")
  const bar = element("progress", {"aria-label": "Progress"})
  const working = element("div", {class: "working"}, stage, bar, element("button", {onclick: send("cancel")}, "Cancel"))
  const problem = element("div", {class: "problem", role: "alert"})
  const showProblem = whenChanged(([message, offers]) => {
    problem.hidden = !message
    problem.replaceChildren(
      element("span", {}, message),
      ...offers.map((label, index) => element("button", {onclick: send("offer", index)}, label)),
      element("button", {class: "close", "aria-label": "Dismiss", onclick: send("dismiss")}, "×"))
  })
  follow(model, (state) => {
    showProblem([state.problem, state.offers])
    working.hidden = !state.progress
    if (!state.progress) return
    const [text, fraction] = state.progress
    stage.textContent = `${text}…`
    // Never the endless animation: without a GPU, repainting it takes a core from the fit.
    bar.value = Math.max(fraction, 0.04)
  })
  return element("div", {}, problem, working)
}
