// A teacher's draft of a lesson.
import {element, follow, whenChanged} from "./dom.js"
import {controlsNamed} from "./outline.js"
import {store, stored} from "./storage.js"

const DRAFT = "splineviz-draft"
// What is in the writer's fields, which the server may not have heard yet.
const TYPED = "splineviz-draft-typed"

function typedBeforeReload() {
  try {
    return JSON.parse(stored("sessionStorage", TYPED))
  } catch {
    return null
  }
}

export function render({model}) {
  const send = (tag, details = {}) => model.send_msg({tag, ...details})
  const button = (label, onclick, symbol = label) => element("button", {"aria-label": label, title: label, onclick}, symbol)
  const title = element("input", {type: "text", "aria-label": "The lesson's title", onchange: () => send("title", {title: title.value})})
  const text = element("textarea", {
    rows: 4,
    "aria-label": "What this step says",
    placeholder: "Set up the view, and say what to notice. {edf} or {sigma} quotes a live figure.",
    title: `The figures: ${model.state.figures.map((name) => `{${name}}`).join(" ")}`,
  })
  const outline = element("input", {type: "text", "aria-label": "Controls to outline", placeholder: "Outline, such as: slider, New noise"})
  const reveal = element("input", {type: "checkbox"})
  let enlarge = ""
  model.hear("enlarged", (card) => {
    enlarge = card ?? ""
  })
  const add = button("Add this view as a step", () => {
    const absent = outline.value.split(",").map((name) => name.trim()).find((name) => name && !controlsNamed(model.root, name).length)
    outline.setCustomValidity(absent ? `Nothing on show is labelled “${absent}”. Type a control's label exactly, or slider.` : "")
    if (outline.reportValidity()) send("add", {text: text.value, outline: outline.value, reveal: reveal.checked, enlarge})
  })
  const mayAdd = () => {
    add.disabled = !text.value.trim()
  }
  text.addEventListener("input", mayAdd)
  model.on("msg:custom", () => {
    text.value = outline.value = ""
    reveal.checked = false
    mayAdd()
    keepTyped()
  })
  const list = element("ol")
  const item = (words, step) => {
    const field = element("textarea", {rows: 2, "aria-label": `The text of step ${step + 1}`, onchange: () => send("text", {step, text: field.value})}, words)
    const tool = (label, symbol, tag) => button(label.replace("#", step + 1), () => send(tag, {step}), symbol)
    return element("li", {}, field, element("div", {}, tool("Show step #", "▶", "show"), step ? tool("Move step # earlier", "↑", "earlier") : "", tool("Remove step #", "×", "remove")))
  }
  // A text that was edited here is left alone, so that a click on the button beside it lands.
  const showSteps = whenChanged((steps) => {
    const shown = [...list.querySelectorAll("textarea")].map(({value}) => value.split(/\s+/).join(" ").trim())
    if (JSON.stringify(shown) !== JSON.stringify(steps)) list.replaceChildren(...steps.map(item))
  })
  const files = element("div", {class: "files"}, button("Download the lesson", () => send("download")), button("As a web page", () => send("export")))
  const unkept = element("p", {class: "warning", hidden: ""}, "This draft will not survive a reload, so download it.")
  const root = element("section", {"aria-label": "Write a lesson"},
    element("header", {}, element("h2", {}, "Write a lesson"), button("Close the lesson writer", () => send("close"), "×")),
    title, list, text, outline,
    element("label", {title: "The step before asks for a guess. This one keeps the student's λ."}, reveal, "It answers the step before"),
    add, files, unkept)

  const draft = model.state.is_kept && stored("sessionStorage", DRAFT)
  const keep = whenChanged((file) => {
    unkept.hidden = !model.state.steps.length || (model.state.is_kept && store("sessionStorage", DRAFT, file))
    model.announce("unkept draft", !unkept.hidden)
    if (model.state.is_kept && !file) store("sessionStorage", DRAFT, "")
  })
  const typed = model.state.is_kept && typedBeforeReload()
  function keepTyped() {
    if (!model.state.is_kept) return
    const texts = [...list.querySelectorAll("textarea")].map(({value}) => value)
    const next = {text: text.value, outline: outline.value, reveal: reveal.checked}
    store("sessionStorage", TYPED, JSON.stringify({is_open: model.state.is_open, title: title.value, texts, next}))
  }
  model.on("state", ({file}) => keep(file))
  follow(model, (state) => {
    root.hidden = !state.is_open
    files.hidden = !state.steps.length
    if (!title.matches(":focus")) title.value = state.title
    showSteps(state.steps)
    for (const [step, isAnswer] of state.answers.entries()) list.children[step].classList.toggle("answer", isAnswer)
  })
  model.on("state", keepTyped)
  root.addEventListener("input", keepTyped)
  if (typed?.next) {
    text.value = typed.next.text
    outline.value = typed.next.outline
    reveal.checked = typed.next.reveal
  }
  if (draft || typed) model.sendAutomatic({tag: "restore", ...typed, file: draft})
  mayAdd()
  return root
}
