// What the charts share. Plotly only draws: it is given numbers and our own words, never a journal's text.

import { el } from "./dom.js";
import { clock } from "./words.js";

const TICK_SECONDS = [
  0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200,
  14400,
];
let loading = null;

/** The script is large, so no view waits for it before showing the rest. */
export function loadPlotly() {
  loading ??= new Promise((resolve, reject) => {
    // The content security policy would refuse Plotly's style sheets, which only its maps and toolbars need. It adds
    // none of its own where it finds this element; that of its map library is dropped while the script runs.
    document.head.append(el("meta.no-inline-styles", { id: "plotly.js-style-global" }));
    document.head.appendChild = (node) => node;
    const onload = () => delete document.head.appendChild && resolve(window.Plotly);
    const onerror = () => reject(new Error("The chart library could not be loaded."));
    document.head.append(el("script", { src: "/plotly.js", onload, onerror }));
  });
  return loading;
}

export const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

export function tint(name, opacity) {
  const channels = colour(name)
    .match(/\w\w/g)
    .map((pair) => parseInt(pair, 16));
  return `rgba(${channels}, ${opacity})`;
}

export const axis = (settings) => ({
  gridcolor: colour("grid"),
  zeroline: false,
  fixedrange: true,
  automargin: false,
  ticklabelstandoff: 5,
  ...settings,
});

export function timeAxis([since, until], pixels) {
  const step =
    TICK_SECONDS.find((each) => (until - since) / each <= pixels / (each < 1 ? 110 : 75)) ?? TICK_SECONDS.at(-1);
  const tickvals = [];
  for (let count = Math.ceil(since / step); count * step <= until; count++) tickvals.push(count * step);
  const ticktext = tickvals.map((time) => clock(time).slice(0, step >= 60 ? 5 : step >= 1 ? 8 : 12));
  return axis({ range: [since, until], tickvals, ticktext, tickangle: 0 });
}

/** A value that holds until the next. */
export const stepLine = (x, y, line, more = {}) => ({
  type: "scatter",
  mode: "lines",
  x,
  y,
  line: { shape: "hv", width: 1.5, simplify: false, ...line },
  ...more,
});

export async function plot(node, traces, layout) {
  const Plotly = await loadPlotly();
  if (!node.isConnected || !node.clientWidth) return;
  const font = { family: getComputedStyle(node).fontFamily, size: 11, color: colour("muted") };
  const clear = "rgba(0, 0, 0, 0)";
  const common = {
    width: node.clientWidth,
    height: node.clientHeight,
    font,
    showlegend: false,
    paper_bgcolor: clear,
    plot_bgcolor: clear,
  };
  await Plotly.react(node, traces, { ...common, ...layout }, { staticPlot: true });
}

/** Calls `draw` when a node's size or the colour scheme changes. Returns how to stop. */
export function watchLooks(node, draw) {
  const [observer, scheme] = [new ResizeObserver(draw), matchMedia("(prefers-color-scheme: dark)")];
  observer.observe(node);
  scheme.addEventListener("change", draw);
  return () => {
    observer.disconnect();
    scheme.removeEventListener("change", draw);
    node.querySelectorAll(".js-plotly-plot").forEach((each) => window.Plotly.purge(each));
  };
}

export const key = (kind, words) => el(`span.key.${kind}`, words);
