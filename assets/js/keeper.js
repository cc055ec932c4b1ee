// Keeps the tab's work in the browser, and hands it back to the server when the page is loaded again.
import {element, whenChanged} from "./dom.js"
import {fileStore} from "./file_store.js"
import {store, stored} from "./storage.js"
import {PIECE_BYTES} from "./upload.js"

const WORK = "splineviz-work"
const DEPARTED_PAGE = "splineviz-departed-page"
const TIDY_AFTER_MS = 5000
const TIDY_EVERY_MS = 6 * 3600 * 1000
// Uploads wait for the restore, so a database that never answers must not hold it up for ever.
const DATABASE_PATIENCE_MS = 15_000

// A link that is typed or followed opens what it names. A reload, Back or the bare address returns to the work.
function isReturning() {
  const names = [...new URLSearchParams(location.search).keys()].filter((name) => name !== "theme")
  return !names.length || performance.getEntriesByType("navigation")[0]?.type !== "navigate"
}

// A page leaves its name in the tab only as it departs, so a duplicate of an open tab never takes over its claim.
function openFileStore(isWanted) {
  const page = crypto.getRandomValues(new Uint32Array(4)).join("-")
  const earlierPage = stored("sessionStorage", DEPARTED_PAGE)
  const arrive = () => store("sessionStorage", DEPARTED_PAGE, "")
  arrive()
  window.addEventListener("pageshow", arrive)
  window.addEventListener("pagehide", () => store("sessionStorage", DEPARTED_PAGE, page))
  return fileStore(page, earlierPage, isWanted)
}

// As Python's zlib.adler32. The browser's own digests are absent from a page that is served over plain HTTP.
function adler32(bytes) {
  let [low, high] = [1, 0]
  for (let at = 0; at < bytes.length; at++) {
    low = (low + bytes[at]) % 65521
    high = (high + low) % 65521
  }
  return high * 65536 + low
}

// The files that the visitor has given, until the server says to keep one. Several may have the same name.
function recentUploads(model) {
  const files = new Set()
  model.hear("uploading", (file) => files.add(file))
  return async function take(name, checksum) {
    const named = [...files].filter((file) => file.name === name)
    for (const file of named) {
      const isInDoubt = named.length > 1 && file.size <= model.state.max_bytes
      if (isInDoubt && adler32(new Uint8Array(await file.arrayBuffer().catch(() => 0))) !== checksum) continue
      files.delete(file)
      return file
    }
    return null
  }
}

export function render({model}) {
  const kept = stored("sessionStorage", WORK)
  // Until the server has restored the work, it needs every file whose key is in its text.
  const database = openFileStore((key) => (model.state.files ?? kept).includes(key))
  const takeUpload = recentUploads(model)
  const progress = element("p", {}, "Restoring your work…")
  const veil = element("div", {class: "veil", hidden: ""}, progress)
  let held = [] // the keys of this page's files in the database
  let sending = null
  let canKeep = true

  // The shell does not reload the page by itself while that would lose something.
  const announceUnkept = whenChanged((names) => model.announce("unkept", names))
  function noteHeld(keys) {
    held = keys
    const absent = Object.entries(model.state.names ?? {}).filter(([key]) => !held.includes(key))
    announceUnkept(canKeep ? absent.map(([, name]) => name) : ["your work"])
  }
  const tidy = () => database.tidy().then(noteHeld, () => {})

  async function begin() {
    const resume = isReturning()
    if (kept) {
      veil.hidden = !resume
      await Promise.race([tidy(), new Promise((resolve) => setTimeout(resolve, DATABASE_PATIENCE_MS))])
    }
    model.sendAutomatic({tag: "restore", text: kept, resume, held})
  }

  async function sendPiece(key, offset) {
    try {
      if (offset === 0) sending = await database.get(key)
      const piece = await sending.slice(offset, offset + PIECE_BYTES).arrayBuffer()
      model.sendAutomatic({tag: "piece", key, name: sending.name, size: sending.size, piece})
    } catch {
      model.sendAutomatic({tag: "piece", key, name: "", size: 0, piece: new ArrayBuffer(0)})
    }
  }

  async function keepFile({keep: key, name, checksum, content}) {
    const file = content ? new File([content], name) : await takeUpload(name, checksum)
    const refuse = (why) => model.sendAutomatic({tag: "unkept", key, why})
    if (!file) return
    if (file.size > model.state.max_bytes) return refuse("size")
    if (!canKeep) return refuse("room")
    try {
      noteHeld(await database.put(key, file))
      veil.setAttribute("data-kept", name)
    } catch {
      refuse("room")
    }
  }

  const tidyFor = whenChanged((files) => (files.length || held.length) && tidy())
  model.on("state", ({text, files}) => {
    veil.hidden = true
    sending = null
    canKeep = store("sessionStorage", WORK, text)
    noteHeld(held)
    tidyFor(files)
  })
  model.on("msg:custom", (message) => {
    if (message.want) sendPiece(message.want, message.offset)
    else if (message.keep) keepFile(message)
    else if (message.forget) database.clear().then(noteHeld, () => {})
    else if (message.stage) progress.textContent = `${message.stage}…`
  })
  setTimeout(tidy, TIDY_AFTER_MS)
  setInterval(tidy, TIDY_EVERY_MS)
  begin()
  return veil
}
