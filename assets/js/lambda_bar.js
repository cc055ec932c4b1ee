const MAIN_CRITERIA = 2
const SWEEP_MS = 8000
const KEY_STEPS = {ArrowLeft: -0.1, ArrowDown: -0.1, ArrowRight: 0.1, ArrowUp: 0.1, PageDown: -1, PageUp: 1}

// One message is in flight at a time and the latest wins, so a slow server builds no backlog.
function acknowledgedSender(model, showBusy) {
  let ticket = 0
  let answered = 0
  let waiting = null
  const idle = () => answered >= ticket
  function flush() {
    showBusy(Boolean(waiting) || !idle())
    if (!waiting || !idle()) return
    ticket = answered + 1
    model.send_msg({...waiting, ticket})
    waiting = null
  }
  return {
    acknowledge(latest) {
      answered = latest
      flush()
    },
    settled: () => idle() && !waiting,
    send(way, value, resting = true) {
      waiting = {way, value, resting}
      flush()
    },
  }
}

function typedField(label, way, help, sender) {
  const input = element("input", {type: "text", inputmode: "decimal", "aria-label": `Type ${way === "lam" ? "λ" : label}`})
  input.addEventListener("change", () => {
    sender.send(way, input.value.trim().replace("−", "-").replace(",", "."))
    input.blur()
  })
  const show = (text) => input.matches(":focus") || (input.value = text)
  return {show, node: element("label", {class: `typed ${way}`, title: help}, label, input)}
}

function criterionPicker(sender, current) {
  const node = element("div", {class: "criteria", role: "group", "aria-label": "How λ is chosen"})
  const show = whenChanged(([criteria, chosen]) => {
    const button = (name, label, onclick) => element("button", {"aria-pressed": name === chosen, onclick}, label)
    const focused = [...node.children].findIndex((child) => child.matches(":focus"))
    node.replaceChildren(
      ...criteria.slice(0, MAIN_CRITERIA).map(([name, label]) => button(name, label, () => sender.send("criterion", name))),
      button("", "Manual", () => sender.send("log10_nlam", current())),
    )
    const others = criteria.slice(MAIN_CRITERIA)
    if (others.length) {
      const select = element("select", {"aria-label": "Other criteria", onchange: () => sender.send("criterion", select.value)},
        element("option", {value: "", hidden: ""}, "Other"),
        ...others.map(([name, label]) => element("option", {value: name}, label)))
      select.value = others.some(([name]) => name === chosen) ? chosen : ""
      select.classList.toggle("chosen", select.value !== "")
      node.append(select)
    }
    node.children[focused]?.focus()
  })
  return {node, show}
}

// The first note is always in view; the line keeps its height, so the plots never jump during a drag.
function noteList() {
  const node = popover({class: "notes"})
  const show = whenChanged((notes) => {
    const line = ([text, warning], tag) => element(tag, {class: warning ? "warning" : ""}, (warning ? "⚠ " : "") + text)
    node.hidden = !notes.length
    if (!notes.length) return node.replaceChildren()
    const count = notes.length > 1 ? `${notes.length} notes` : "1 note"
    node.replaceChildren(
      element("summary", {}, element("b", {}, count), line(notes[0], "span")),
      element("ul", {class: "popover"}, ...notes.map((note) => line(note, "li"))),
    )
  })
  return {node, show}
}

// Sweeps λ from rough to smooth. Any other move of the slider stops it.
function playButton(slider, moveTo) {
  let timer = null
  function stop() {
    clearInterval(timer)
    timer = null
    node.textContent = "▶"
  }
  function start() {
    const began = performance.now()
    node.textContent = "■"
    timer = setInterval(() => {
      const share = Math.min((performance.now() - began) / SWEEP_MS, 1)
      if (share === 1) stop()
      moveTo(Number(slider.min) + share * (slider.max - slider.min), share === 1)
    }, 30)
  }
  const halt = () => {
    if (timer === null) return
    stop()
    moveTo(slider.value, true)
  }
  const label = "Sweep λ from rough to smooth"
  const node = element("button", {class: "play", title: label, "aria-label": label, onclick: () => timer === null ? start() : halt()}, "▶")
  return {node, halt}
}

export function render({model}) {
  const sender = acknowledgedSender(model, (busy) => root.setAttribute("aria-busy", busy))
  let held = false
  let current
  const slider = element("input", {type: "range", step: "any", "aria-label": "lambda, as log10 of n times lambda"})
  function moveTo(value, resting) {
    held = !resting
    slider.value = value
    sender.send("log10_nlam", slider.valueAsNumber, resting)
  }
  slider.addEventListener("input", () => moveTo(slider.value, false))
  // No change event comes if the thumb is let go where it started.
  for (const end of ["change", "pointerup", "pointercancel"]) {
    slider.addEventListener(end, () => held && moveTo(slider.value, true))
  }
  slider.addEventListener("keydown", (event) => {
    if (!(event.key in KEY_STEPS)) return
    event.preventDefault()
    moveTo(slider.valueAsNumber + KEY_STEPS[event.key], true)
  })
  const fromPlot = (event) => moveTo(event.detail.value, event.detail.resting)
  window.addEventListener(model.state.channel, fromPlot)
  model.on("remove", () => window.removeEventListener(model.state.channel, fromPlot))

  const play = playButton(slider, moveTo)
  const interrupt = (event) => event.composedPath().includes(play.node) || play.halt()
  for (const name of ["pointerdown", "keydown"]) {
    window.addEventListener(name, interrupt, true)
    model.on("remove", () => window.removeEventListener(name, interrupt, true))
  }
  const criteria = criterionPicker(sender, () => current)
  const lam = typedField("λ", "lam", "Type λ and press Enter", sender)
  const edf = typedField("edf", "edf", "Type the effective degrees of freedom and press Enter", sender)
  const status = element("div", {role: "status"})
  const notes = noteList()
  const root = element("div", {class: "bar"},
    element("div", {class: "row"}, criteria.node,
      element("div", {class: "track"}, play.node, element("small", {}, "rougher"), slider, element("small", {}, "smoother")),
      lam.node, edf.node),
    element("div", {class: "row figures"}, status, notes.node))

  follow(model, (state) => {
    root.inert = !state.range
    if (!state.range) return
    sender.acknowledge(state.answered)
    current = state.value
    if (!held && sender.settled()) {
      [slider.min, slider.max] = state.range
      slider.value = state.value
    }
    slider.setAttribute("aria-valuetext", `${state.value.toFixed(2)}, edf ${state.edf}`)
    criteria.show([state.criteria, state.criterion])
    lam.show(state.lam)
    edf.show(state.edf)
    status.replaceChildren(
      ...state.figures.flatMap(([name, value, title]) => [element("span", {title}, `${name} `, element("b", {}, value)), " "]),
      element("span", {class: "how"}, state.how))
    notes.show(state.notes)
  })
  return root
}
