// Calls `putBack` when the browser takes a drag of a slider away, as it does for a swipe that scrolls the page.
// The slider has its earlier value by then. Call this before adding the slider's other listeners.
export function whenDragIsCancelled(input, putBack) {
  let valueBefore = input.value
  let isScrolling = false
  input.addEventListener("pointerdown", () => {
    valueBefore = input.value
    isScrolling = false
  })
  input.addEventListener("pointercancel", ({pointerType}) => {
    const hasMoved = input.value !== valueBefore
    input.value = valueBefore
    isScrolling = pointerType === "touch"
    putBack(hasMoved)
  })
  // The slider itself goes on following the finger, and reports a change when that is lifted.
  for (const name of ["input", "change"]) {
    input.addEventListener(name, (event) => {
      if (!isScrolling) return
      event.stopImmediatePropagation()
      input.value = valueBefore
    })
  }
  const endScrolling = () => {
    isScrolling = false
  }
  for (const name of ["touchend", "touchcancel"]) input.addEventListener(name, () => setTimeout(endScrolling))
}
