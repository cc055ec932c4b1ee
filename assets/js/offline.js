// The offline page: the same stage, with its whole path in the file. A lesson has a view for each step.
import {render as lessonPanel} from "./lesson.js"
import {Stage} from "./stage/stage.js"
import {unpack} from "./wire.js"

export async function play(packed, host) {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0))
  const unzipped = new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")))
  const views = unpack(await unzipped.arrayBuffer())
  const listeners = {}
  const hear = (name, listener) => {
    listeners[name] = listener
  }
  const announce = (name, detail) => listeners[name]?.(detail)
  const stage = new Stage(null, announce, new AbortController().signal)
  hear("enlarge", (card) => stage.cards.enlarge(card))
  const model = {state: {}, root: host, isOffline: true, on: hear, hear, announce, send_msg: ({step}) => show(step)}

  function show(step) {
    const [{scene, stretches, lesson}, guess] = [views[step], stage.slider.input.valueAsNumber]
    const isAnswer = lesson?.is_answer && model.state.step === step - 1
    model.state = lesson ?? {}
    announce("state", model.state)
    stage.showScene({...scene, path: step})
    for (const stretch of stretches) stage.addStretch(step, stretch)
    if (isAnswer) stage.moveTo(guess, true)
    announce("drawn")
  }
  stage.node.classList.toggle("in-lesson", Boolean(views[0].lesson))
  host.append(views[0].lesson ? lessonPanel({model}) : "", stage.node)
  show(0)
  // A report has the fit alone, which then takes the whole stage.
  if (Object.keys(views[0].scene.cards).length === 1) stage.cards.enlarge("fit")
}
