export function render({model}) {
  const send = (action, index = null) => () => model.send_msg({action, index})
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
    // A single long step has no fraction to show, and a still bar would look frozen.
    if (fraction > 0.2 && fraction < 1) bar.value = fraction
    else bar.removeAttribute("value")
  })
  return element("div", {}, problem, working)
}
