// A call: demand and supply as they stand, and how the theoretical opening price and volume came to be what they are.

import { priceFormat } from "./chart.js";
import { el, fill, panel } from "./dom.js";
import { latest } from "./places.js";
import { axis, colour, key, plot, stepLine, timeAxis, tint, watchLooks } from "./plots.js";
import { grouped } from "./words.js";

export class CallCharts {
  constructor() {
    [this.curves, this.path] = [el(".drawing"), el(".drawing")];
    this.result = el("small");
    this.node = el(
      ".call-charts",
      { hidden: true },
      panel("curves", [key("line.buy", "Demand"), key("line.sell", "Supply")], this.curves),
      panel("path", [key("line.top", "TOP"), key("shade.closed", "TOV"), this.result], this.path),
    );
    this.redraw = latest(() => this.moment?.call && Promise.all([this.#drawCurves(), this.#drawPath()]));
    this.leave = watchLooks(this.node, this.redraw);
  }

  show(moment) {
    this.moment = moment;
    this.node.hidden = !moment.call;
    const { top, tov } = moment.status ?? {};
    fill(this.result, top ? grouped(top) : "no TOP", tov && ` × ${grouped(tov)}`);
    this.redraw();
  }

  #drawCurves() {
    const { call, status } = this.moment;
    const curve = (volumes, name) =>
      stepLine(
        call.prices,
        volumes,
        { color: colour(name), shape: "hvh" },
        { fill: "tozeroy", fillcolor: tint(name, 0.1) },
      );
    const traces = [curve(call.demand, "buy"), curve(call.supply, "sell")];
    const shapes = [];
    if (status.top) {
      const top = Number(status.top);
      const marker = { size: 9, color: colour("warning"), line: { color: colour("panel"), width: 1.5 } };
      traces.push({ type: "scatter", mode: "markers", x: [top], y: [status.tov], marker });
      shapes.push({
        type: "line",
        yref: "paper",
        x0: top,
        x1: top,
        y0: 0,
        y1: 1,
        line: { color: colour("warning"), width: 1, dash: "dot" },
      });
    }
    const range = [call.prices[0], call.prices.at(-1)];
    const visible = call.prices.length > 0;
    return plot(this.curves, traces, {
      margin: { l: 40, r: 14, t: 8, b: 24 },
      shapes,
      xaxis: axis({ visible, range, nticks: 5, tickangle: 0, tickformat: visible ? priceFormat(range) : "" }),
      yaxis: axis({ visible, rangemode: "tozero", tickformat: "~s", nticks: 5 }),
    });
  }

  #drawPath() {
    const { path } = this.moment.call;
    const [top, tov] = path.y;
    const since = path.x[0] ?? this.moment.x;
    const until = Math.max(this.moment.x, since + 1); // or a call that has just begun would show nothing
    const x = [...path.x.slice(0, -1), until];
    const known = top.filter((price) => price !== null);
    const margin = (Math.max(...known) - Math.min(...known)) * 0.1 || known[0] * 0.005;
    const range = known.length ? [Math.min(...known) - margin, Math.max(...known) + margin] : [0, 1];
    const visible = known.length > 0;
    const traces = [
      stepLine(
        x,
        tov.map((volume) => volume ?? 0),
        { width: 0 },
        { fill: "tozeroy", fillcolor: tint("muted", 0.22) },
      ),
      stepLine(x, top, { color: colour("warning"), width: 1.8 }, { yaxis: "y2" }),
    ];
    return plot(this.path, traces, {
      margin: { l: 40, r: 54, t: 8, b: 24 },
      xaxis: timeAxis([since, until], 1.3 * (this.path.clientWidth - 94)),
      yaxis: axis({ visible, rangemode: "tozero", tickformat: "~s", nticks: 5, showgrid: false }),
      yaxis2: axis({
        visible,
        overlaying: "y",
        side: "right",
        range,
        tickmode: "auto",
        nticks: 5,
        tickformat: priceFormat(range),
        tickfont: { color: colour("warning") },
      }),
    });
  }
}
