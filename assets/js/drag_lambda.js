// A drag or a tap on a plot of λ moves the slider.
export default ({channel}, event) => {
  if (!Number.isFinite(event.x)) return
  const detail = {value: event.x, resting: event.event_name !== "pan"}
  window.dispatchEvent(new CustomEvent(channel, {detail}))
}
