// Replaces a node's children, and leaves the focus on the control that takes the place of the one that had it.
export function refill(node, children) {
  const controls = () => [...node.querySelectorAll("button, select")]
  const focused = controls().findIndex((control) => control.matches(":focus"))
  node.replaceChildren(...children)
  controls()[focused]?.focus({preventScroll: true})
}

// Leaves unchanged text alone, since setting it lays its line out again.
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text
}
