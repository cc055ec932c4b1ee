// Draws attention to the controls that a lesson's step names.
const BY_NAME = {
  slider: ".track",
  status: '[role="status"]',
  warnings: ".warnings",
  ...Object.fromEntries(["fit", "criterion", "leverage", "spectrum"].map((card) => [card, `.plot-card.${card}`])),
}

function everywhere(root, selector) {
  const hosts = [...root.querySelectorAll("div")].filter((node) => node.shadowRoot)
  return [...root.querySelectorAll(selector), ...hosts.flatMap((host) => everywhere(host.shadowRoot, selector))]
}

export function controlsNamed(root, name) {
  if (Object.hasOwn(BY_NAME, name)) return everywhere(root, BY_NAME[name])
  const hasName = (node) => (node.dataset.name ?? node.getAttribute("aria-label") ?? node.textContent).replace(" ▾", "") === name
  return everywhere(root, "button, select, input, summary").filter(hasName).map((node) => node.closest(".field") ?? node)
}

// Parts redraw their controls, so this is called again whenever they may have. It gives the names that are not in the page.
export function outline(root, names, isNew) {
  const found = names.map((name) => controlsNamed(root, name))
  // A control in the hidden sidebar is reached through the button that shows it.
  const isHidden = (node) => node.getRootNode().host?.closest(".sidebar")?.offsetParent === null
  const wanted = [...found.flat(), ...(found.flat().some(isHidden) ? controlsNamed(root, "Show or hide the controls") : [])]
  for (const node of everywhere(root, ".outlined")) if (!wanted.includes(node)) node.classList.remove("outlined")
  for (const node of wanted.filter((each) => isNew || !each.classList.contains("outlined"))) {
    node.classList.add("outlined")
    const fold = node.matches(".field") && node.closest("details")
    if (fold) fold.open = true
    if (node.matches(".field, .action")) node.scrollIntoView({block: "nearest"})
  }
  return names.filter((_, at) => !found[at].length)
}
