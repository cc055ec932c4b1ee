// Gathers the pieces of each file that the server sends, and has the browser save it.
import {saveFile} from "./dom.js"

export function receiveFiles(model) {
  let pieces = []
  model.on("msg:custom", ({name, content, has_more}) => {
    pieces.push(new Blob([content]))
    if (has_more) {
      model.send_msg({tag: "next_piece"})
      return
    }
    saveFile(name, new Blob(pieces))
    pieces = []
  })
}
