// Building the page. Text only ever goes in as text nodes, so nothing from a journal can become markup.

const UNPRINTABLE = /[\p{Cc}\p{Cf}]/gu;
const escaped = (text) =>
  text.replace(UNPRINTABLE, (char) => `\\u${char.codePointAt(0).toString(16).padStart(4, "0")}`);
const isShown = (child) => child !== null && child !== undefined && child !== false && child !== "";

/** `el("span.pill.halted", {title}, ...children)`. The properties may be left out. */
export function el(name, ...children) {
  const [tag, ...classes] = name.split(".");
  const node = document.createElement(tag || "div");
  node.classList.add(...classes.filter(Boolean));
  if (children[0]?.constructor === Object) {
    const { style, ...properties } = children.shift();
    Object.assign(node, properties);
    for (const [key, value] of Object.entries(style ?? {})) node.style.setProperty(key, value);
  }
  return fill(node, ...children);
}

export function fill(node, ...children) {
  const shown = children.flat(Infinity).filter(isShown);
  node.replaceChildren(...shown.map((child) => (child instanceof Node ? child : escaped(String(child)))));
  return node;
}

export function svg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return fill(node, ...children);
}

/** Each column is [heading, cell(row), classes]. `dress(tr, row)` may add to a row. */
export function table(columns, rows, dress = () => {}) {
  const shown = columns.filter(Boolean);
  const line = (row) => {
    const tr = el(
      "tr",
      shown.map(([, cell, classes = ""]) => el(`td.${classes}`, {}, cell(row))),
    );
    dress(tr, row);
    return tr;
  };
  const headings = shown.map(([heading, , classes = ""]) => el(`th.${classes}`, heading));
  return el("table", el("thead", el("tr", headings)), el("tbody", rows.map(line)));
}

export function panel(name, title, ...children) {
  return el(`section.panel.${name}`, el("h2", title), el(".body", children));
}

export const note = (...words) => el("p.note", words);

export const figure = (label, value, classes = "") =>
  el(`.figure.${classes}`, el("small", label), el("b", value ?? "–"));
