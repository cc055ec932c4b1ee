// The stage as a part of the served page.
import {Stage} from "./stage.js"

export function render({model}) {
  const stage = new Stage(model.send_msg, model.announce, model.signal, model.sendAutomatic)
  const mark = (isInLesson) => stage.node.classList.toggle("in-lesson", Boolean(isInLesson))
  model.hear("lesson", mark)
  mark(model.lastOf("lesson"))
  model.hear("enlarge", (card) => stage.cards.enlarge(card))
  stage.cards.enlarge(model.lastOf("enlarge") ?? null)
  const fit = stage.cards.byName.get("fit")
  model.hear("mark", (answer) => fit.markAnswer(answer))
  model.hear("choose span", (take) => fit.chooseSpan(take))
  model.on("msg:custom", ({scene, path, stretch, stop, is_complete}) => {
    if (scene) stage.showScene(scene)
    else if (stretch) stage.addStretch(path, stretch)
    else if (is_complete) stage.endPath(path)
    else stage.showStop(path, stop)
  })
  return stage.node
}
