import {element} from "./dom.js"

export const PIECE_BYTES = 4_000_000

export function render({model}) {
  const LABEL = model.state.label
  let file = null
  const waiting = []
  const send = (extra) => model.send_msg({tag: "piece", name: file.name, size: file.size, ...extra})
  function start(chosen) {
    if (!chosen) return
    input.value = ""
    if (file) {
      waiting.push(chosen)
      return
    }
    file = chosen
    model.announce("uploading", file)
    send({offset: 0})
  }
  function finish() {
    file = null
    button.textContent = LABEL
    start(waiting.shift())
  }
  // Left to itself, the browser would leave the page to show a dropped file.
  function acceptDrops(target) {
    const hasFiles = (event) => event.dataTransfer.types.includes("Files")
    target.addEventListener("dragover", (event) => {
      if (hasFiles(event)) event.preventDefault()
    }, {signal: model.signal})
    target.addEventListener("drop", (event) => {
      // A button under the pointer has already taken the file.
      if (event.defaultPrevented || !hasFiles(event)) return
      event.preventDefault()
      start(event.dataTransfer.files[0])
    }, {signal: model.signal})
  }
  const input = element("input", {type: "file", hidden: "", onchange: () => start(input.files[0])})
  const button = element("button", {title: model.state.help, onclick: () => input.click()}, LABEL)
  acceptDrops(model.state.takes_any_drop ? model.root : button)
  model.on("msg:custom", async ({offset}) => {
    if (offset === null) return finish()
    button.textContent = `Uploading… ${Math.round(100 * offset / file.size)}%`
    try {
      send({offset, piece: await file.slice(offset, offset + PIECE_BYTES).arrayBuffer()})
    } catch {
      finish()
      button.textContent = "Could not read it. Try again"
    }
  })
  const pasteArea = element("textarea", {hidden: "", rows: 3, "aria-label": "Cells to paste", placeholder: "Copy cells in your spreadsheet, then paste them here"})
  pasteArea.addEventListener("input", (event) => {
    if (!pasteArea.value.trim().includes("\n")) return
    start(new File([pasteArea.value], "Pasted cells"))
    pasteArea.value = ""
    pasteArea.hidden = true
  })
  const paste = element("button", {onclick: () => {
    pasteArea.hidden = !pasteArea.hidden
    pasteArea.focus()
  }}, "Paste cells")
  return element("div", {}, input, element("div", {class: "buttons"}, button, model.state.takes_cells ? paste : ""), pasteArea)
}
