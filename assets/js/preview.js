import {element, follow} from "./dom.js"

export function render({model}) {
  const root = element("section", {"aria-label": "The table as read"})
  follow(model, ({title, summary, columns, rows, notes}) => {
    if (!columns) return
    const heading = ([name, kind, role]) =>
      element("th", {class: role ? "used" : ""}, name, element("small", {}, role ? `${kind} · ${role}` : kind))
    root.replaceChildren(
      element("div", {class: "top"}, element("p", {}, element("b", {}, title), ` ${summary}`),
        element("button", {onclick: () => model.send_msg({})}, "Looks right")),
      element("div", {class: "scroll"}, element("table", {},
        element("tr", {}, element("th", {}, "row"), ...columns.map(heading)),
        ...rows.map((cells) => element("tr", {}, ...cells.map((cell) => element("td", {}, cell)))))),
      element("ul", {}, ...notes.map(([text, warning]) => element("li", {class: warning ? "warning" : ""}, text))))
  })
  return root
}
