// The offline page: the same stage, with its whole path in the file.
import {Stage} from "./stage/stage.js"
import {unpack} from "./wire.js"

export async function play(packed, host) {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0))
  const unzipped = new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")))
  const {scene, stretches} = unpack(await unzipped.arrayBuffer())
  const stage = new Stage(null, () => {}, new AbortController().signal)
  host.append(stage.node)
  stage.showScene(scene)
  for (const stretch of stretches) stage.addStretch(scene.path, stretch)
}
