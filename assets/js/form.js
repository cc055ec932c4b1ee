import {element, follow} from "./dom.js"
import {foldRow, lockRow} from "./fold.js"
import {checklist, withSearch} from "./long_lists.js"
import {whenDragIsCancelled} from "./range_input.js"
import {withSeveral, withSteps} from "./series_controls.js"

// Each builder takes a field and a way to send its value, and returns the control and a way to set it.
const BUILDERS = {
  choice(field, send) {
    const input = element("select", {onchange: () => send(input.value)})
    let parent = input
    field.choices.forEach((label, index) => {
      const group = field.groups[index]
      if (group && group !== parent.label) input.append(parent = element("optgroup", {label: group}))
      parent.append(element("option", {value: label}, label))
    })
    const control = {input, set: (value) => input.value = value}
    return field.is_long ? withSearch(field, control) : control
  },
  steps: (field, send) => withSteps(field, BUILDERS.choice(field, send)),
  choices(field, send) {
    if (field.is_long) return checklist(field, send)
    let chosen = []
    const chips = element("div", {class: "chips"})
    const input = element("select", {onchange: () => change([...chosen, input.value])})
    const change = (value) => {
      set(value)
      send(value)
    }
    function set(value) {
      chosen = value
      const chip = (label) => element("button",
        {"aria-label": `Remove ${label} from ${field.label}`, onclick: () => change(chosen.filter((each) => each !== label))},
        element("span", {}, label), "×")
      const rest = field.choices.filter((label) => !chosen.includes(label))
      input.replaceChildren(element("option", {value: "", hidden: ""}, "Add…"),
        ...rest.map((label) => element("option", {value: label}, label)))
      input.value = ""
      input.disabled = !rest.length
      while (chips.firstChild !== input) chips.firstChild.remove()
      input.before(...chosen.map(chip))
    }
    chips.append(input)
    return {input, node: chips, set}
  },
  number(field, send) {
    const onchange = () => send(input.value === "" ? null : input.valueAsNumber)
    const input = element("input", {type: "number", step: "any", onchange})
    return {input, set: (value) => input.value = value ?? ""}
  },
  words(field, send) {
    const input = element("input", {type: "text", onchange: () => send(input.value)})
    return {input, set: (value) => input.value = value}
  },
  flag(field, send) {
    const input = element("input", {type: "checkbox", onchange: () => send(input.checked)})
    return {input, set: (value) => input.checked = value}
  },
  slider(field, send) {
    const [min, max] = field.bounds
    const input = element("input", {type: "range", min, max, step: field.step})
    const readout = element("b")
    const show = () => readout.textContent = String(Number(input.valueAsNumber.toPrecision(10)))
    let sentAt = 0
    whenDragIsCancelled(input, (hasMoved) => {
      show()
      if (field.live && hasMoved) send(input.valueAsNumber)
    })
    input.addEventListener("input", () => {
      show()
      if (!field.live || performance.now() - sentAt < 60) return
      sentAt = performance.now()
      send(input.valueAsNumber)
    })
    input.addEventListener("change", () => send(input.valueAsNumber))
    const set = (value) => {
      if (!input.matches(":active")) input.value = value
      show()
    }
    return {input, readout, set}
  },
}

function buildRow(field, send) {
  if (field.kind === "text") return {row: element("p", {class: "text"}, field.label), set() {}}
  if (field.kind === "button") {
    return {row: element("button", {class: "action", title: field.help, onclick: () => send(null)}, field.label), set() {}}
  }
  const {input, node = input, readout = "", set} = BUILDERS[field.kind](field, send)
  input?.setAttribute("aria-label", field.label)
  const hint = element("p", {class: "text", hidden: ""}, field.help)
  const ask = element("button", {class: "ask", title: field.help, "aria-label": "Explain", onclick: () => hint.hidden = !hint.hidden}, "?")
  const isFlag = field.kind === "flag"
  const label = element("label", {}, isFlag ? input : "", field.label, " ", readout)
  return {row: element("div", {class: `field ${field.kind}`}, element("div", {class: "name"}, label, ask), hint, isFlag ? "" : node), set}
}

// Rows that stay are left in place, so that they keep the focus and an open list stays open.
function arrange(parent, rows) {
  for (const child of [...parent.children]) if (!rows.includes(child)) child.remove()
  rows.forEach((row, index) => parent.children[index] === row || parent.insertBefore(row, parent.children[index] ?? null))
}

export function render({model}) {
  const usual = element("div", {class: "fields"})
  const rare = element("div", {class: "fields"})
  const more = element("details", {}, element("summary", {}, "More options"), rare)
  let lastTicket = model.state.answered
  // A list is sent whole, so the answer to one click must not undo a later click that is still on its way.
  function build(field, several) {
    const control = {rare: field.rare, ticket: 0}
    const send = (value) => model.send_msg({tag: "change", name: field.name, value, ...(["choices", "steps"].includes(field.kind) && {ticket: control.ticket = ++lastTicket})})
    if (several) {
      const sendSeveral = (value) => model.send_msg({tag: "change", name: several.name, value})
      return Object.assign(control, withSeveral(buildRow(field, send), several, sendSeveral))
    }
    return Object.assign(control, field.kind === "fold" ? buildFold(field) : buildRow(field, send))
  }
  function buildFold(field) {
    let inner = new Map()
    return foldRow(field, (parent, fields) => {
      inner = updated(inner, fields)
      arrange(parent, [...inner.values()].map((control) => control.row))
    })
  }
  // Returns a control for each field, keeping those that were built before.
  function updated(before, fields) {
    return new Map(fields.map(({field, value, taken, inner, why_locked, several}) => {
      const key = JSON.stringify([field, several?.field])
      const control = before.get(key) ?? build(field, several?.field)
      if (control.ticket <= model.state.answered && !control.row.matches(":is(.number, .words):focus-within")) control.set(value, taken, inner, several?.value)
      lockRow(control.row, why_locked)
      return [key, control]
    }))
  }
  let built = new Map()
  follow(model, ({fields}) => {
    built = updated(built, fields)
    const rows = (isRare) => [...built.values()].filter((control) => control.rare === isRare).map((control) => control.row)
    arrange(usual, rows(false))
    arrange(rare, rows(true))
    more.hidden = !rare.children.length
  })
  return element("div", {class: model.state.across ? "across" : ""}, usual, more)
}
