// A drag or a tap on a plot of λ moves the slider, unless a zoom or pan tool has been picked.
export default ({channel, toolbar}, event) => {
  if (toolbar.gestures.pan.active || !Number.isFinite(event.x)) return
  const detail = {value: event.x, resting: event.event_name !== "pan"}
  window.dispatchEvent(new CustomEvent(channel, {detail}))
}
