// A ring follows the mouse; the server moves the point when it is let go.
export default ({ring}, event) => {
  if (Number.isFinite(event.x + event.y)) ring.setv({data: {x: [event.x], y: [event.y]}}, {sync: false})
}
