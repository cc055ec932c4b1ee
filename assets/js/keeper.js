// Keeps the tab's work in the browser, and hands it back to the server when the page is loaded again.
import {element, whenChanged} from "./dom.js"
import {fileStore} from "./file_store.js"
import {store, stored} from "./storage.js"
import {PIECE_BYTES} from "./upload.js"

const [WORK, TAB] = ["splineviz-work", "splineviz-tab"]
const TIDY_AFTER_MS = 5000
const TIDY_EVERY_MS = 6 * 3600 * 1000

// A link that is typed or followed opens what it names. A reload, Back or the bare address returns to the work.
function isReturning() {
  const names = [...new URLSearchParams(location.search).keys()].filter((name) => name !== "theme")
  return !names.length || performance.getEntriesByType("navigation")[0]?.type !== "navigate"
}

export function render({model}) {
  const [kept, tab] = [stored("sessionStorage", WORK), stored("sessionStorage", TAB) || crypto.getRandomValues(new Uint32Array(4)).join("-")]
  const [database, uploaded] = [fileStore(tab), new Map()]
  const veil = element("div", {class: "veil", hidden: ""}, element("p", {}, "Restoring your work…"))
  let [held, canKeep] = [new Map(), true]

  async function begin() {
    const resume = isReturning()
    if (kept) {
      veil.hidden = !resume
      held = await database.tidy().catch(() => held)
    }
    model.send_msg({kept, resume, held: [...held.keys()]})
  }

  async function sendPiece(key, offset) {
    const {name, content} = held.get(key)
    const piece = await content.slice(offset, offset + PIECE_BYTES).arrayBuffer().catch(() => new ArrayBuffer(0))
    model.send_msg({key, name, size: content.size, piece})
  }

  function keepFile(key, name) {
    const [file, refuse] = [uploaded.get(name), (why) => model.send_msg({unkept: key, why})]
    uploaded.delete(name)
    if (!file) return
    if (file.size > model.state.most_bytes) refuse("size")
    else if (!canKeep) refuse("room")
    else database.put(key, file).then(() => veil.setAttribute("data-kept", name), () => refuse("room"))
  }

  const tidy = () => database.tidy((key) => model.state.files?.includes(key) ?? true).catch(() => {})
  const tidyFor = whenChanged((files) => (files.length || held.size || veil.dataset.kept) && tidy())
  model.on("state", ({text, files}) => {
    veil.hidden = true
    canKeep = store("sessionStorage", TAB, tab) && store("sessionStorage", WORK, text)
    tidyFor(files)
  })
  model.on("msg:custom", ({want, offset, keep, name, content, forget}) => {
    if (content) uploaded.set(name, new File([content], name))
    if (want) sendPiece(want, offset)
    else if (keep) keepFile(keep, name)
    else if (forget) database.clear().catch(() => {})
  })
  model.hear("uploading", (file) => uploaded.set(file.name, file))
  setTimeout(tidy, TIDY_AFTER_MS)
  setInterval(tidy, TIDY_EVERY_MS)
  begin()
  return veil
}
