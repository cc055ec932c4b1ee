// A lesson's step, in the page or in an offline file.
import {element, follow} from "./dom.js"
import {outline} from "./outline.js"
import {withTerms} from "./terms.js"

const GUESS = "guess_"

function nextLabel({step, count, is_question, next_lesson}) {
  if (step < count - 1) return is_question ? "Reveal the answer" : "Next"
  return next_lesson ? "Next lesson" : "Next"
}

export function render({model}) {
  let [readings, guess] = [{}, null]
  const go = (label, step) => element("button", {onclick: () => model.send_msg({tag: "step", step: step()})}, label)
  const back = go("Back", () => model.state.step - 1)
  const next = go("Next", () => {
    guess = model.state.is_question ? readings : null
    return model.state.step + 1
  })
  const [title, text, aside] = [element("h2"), element("p"), element("small")]
  const buttons = element("div", {}, back, next, model.isOffline ? "" : go("Close", () => null))
  const root = element("section", {"aria-label": "Lesson"}, element("div", {class: "words"}, title, text), element("nav", {}, buttons, aside))

  // With no guess, as after a reload, the figure on show stands for one.
  function showFigures() {
    for (const figure of text.querySelectorAll("b")) {
      const name = figure.dataset.name.replace(GUESS, "")
      const live = model.state.awaits_lab && name.startsWith("lab_") ? undefined : readings[name]
      const reading = ((name !== figure.dataset.name && guess?.[name]) || live)?.text ?? "…"
      if (figure.textContent !== reading) figure.textContent = reading
    }
  }
  let [wasOpen, wasOutlining] = [false, false]
  function point(isNew) {
    const names = model.state.outline ?? []
    const absent = names.length || wasOutlining ? outline(model.root, names, isNew) : []
    wasOutlining = names.length > 0
    if (model.isOffline) aside.textContent = absent.length ? `“${absent[0]}” needs the full splineviz.` : ""
  }
  follow(model, (state) => {
    root.hidden = !state.title
    if (state.title || wasOpen) model.announce("enlarge", state.enlarge || null)
    if (Boolean(state.title) !== wasOpen) model.announce("lesson", !wasOpen)
    wasOpen = Boolean(state.title)
    point(true)
    if (root.hidden) return
    const [seen, isLast] = [new Set(), state.step === state.count - 1]
    title.textContent = `${state.number ? `${state.number}. ` : ""}${state.title} · ${state.step + 1} of ${state.count}`
    text.replaceChildren(...state.pieces.flatMap((piece, at) => (at % 2 ? element("b", {"data-name": piece}, "…") : withTerms(piece, seen))))
    if (!state.is_answer) guess = null
    showFigures()
    back.disabled = state.step === 0
    next.disabled = isLast && !state.next_lesson
    next.textContent = nextLabel(state)
    aside.textContent = isLast && state.next_lesson ? `Next: ${state.next_lesson}` : ""
  })
  model.hear("readings", (latest) => {
    readings = latest
    showFigures()
  })
  model.hear("drawn", () => point(false))
  return root
}
