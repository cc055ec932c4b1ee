// The line follows the mouse at once; the server refits when it is let go.
export default ({source}, event) => {
  if (Number.isFinite(event.x)) source.setv({data: {...source.data, x: [event.x, event.x]}}, {sync: false})
}
