// Draws each figure.chart from the JSON inside it. All charts share one window of time, in seconds since the start.
(() => {
  "use strict";
  const LEFT = 78, RIGHT = 738, TOP = 8, BOTTOM = 152, LANE = 66, DAY = 86400;
  const STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200]
    .concat([1, 2, 4, 7, 14].map((days) => days * DAY));
  const charts = [...document.querySelectorAll("figure.chart")].map(read);
  const { start, end, step } = charts[0];
  let from = 0, to = end;

  function read(figure) {
    const chart = JSON.parse(figure.querySelector("script").textContent);
    for (const line of chart.lines) {
      let row = 0;
      line.times = line.skips.map((skip) => Math.min((row += skip) * chart.step, chart.end));
    }
    return { ...chart, figure, svg: figure.querySelector(".plot") };
  }

  function add(parent, tag, attributes, text) {
    const element = document.createElementNS(parent.namespaceURI, tag);
    for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
    if (text !== undefined) element.textContent = text;
    return parent.appendChild(element);
  }

  const xOf = (time) => LEFT + ((time - from) / (to - from)) * (RIGHT - LEFT);
  const iso = (time) => new Date(Math.round(1000 * (start + time))).toISOString().replace("T", " ");
  const minus = (text) => text.replace(/^-(?=.*[1-9])/, "−").replace(/^-/, "");

  // The index of the first time that is not before this one.
  function seek(times, time) {
    let low = 0, high = times.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (times[middle] < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  function roundTicks(low, high, most) {
    const power = 10 ** Math.floor(Math.log10((high - low) / most));
    const size = power * [1, 2, 5, 10].find((factor) => (high - low) / (factor * power) <= most * 1.001);
    const digits = Math.max(0, -Math.floor(Math.log10(size) + 1e-9)), ticks = [];
    for (let i = Math.ceil(low / size - 1e-9); i * size <= high + 1e-9 * size; i++) {
      ticks.push([i * size, minus((i * size).toFixed(digits))]);
    }
    return ticks;
  }

  // The ticks of the time axis, as [seconds, label], and its title.
  function timeAxis() {
    const span = to - from, ticks = [];
    if (start === null) {
      const days = end > 10 * DAY && span > 2 * DAY;
      const [name, size] = days ? ["days", DAY] : end > 7200 ? ["h", 3600] : end > 300 ? ["min", 60] : ["s", 1];
      const round = roundTicks(from / size, to / size, 9);
      return [round.map(([value, text]) => [value * size, text]), `time since the start (${name})`];
    }
    const size = STEPS.find((candidate) => span / candidate <= 6.5);
    if (size) {
      for (let time = Math.ceil((start + from) / size) * size - start; time <= to; time += size) {
        const text = iso(time), midnight = text.slice(11, 19) === "00:00:00";
        ticks.push([time, midnight ? text.slice(0, 10) : text.slice(11, size < 60 ? 19 : 16)]);
      }
      return [ticks, size < DAY ? `time, from ${iso(from).slice(0, 16)}` : "date"];
    }
    const months = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200].find((n) => span / (n * 30.5 * DAY) <= 9) || 12000;
    const first = new Date(1000 * (start + from)).getUTCFullYear() * 12;
    for (let month = first - (first % months); ; month += months) {
      const time = new Date(0).setUTCFullYear(0, month, 1) / 1000 - start;
      if (time > to) return [ticks, "date"];
      if (time >= from) ticks.push([time, iso(time).slice(0, months < 12 ? 7 : 4)]);
    }
  }

  // The points of a line in the window, cut at its edges. A null value is a gap.
  function visible({ times, values }) {
    const points = [], last = Math.min(seek(times, to), times.length - 1);
    for (let i = Math.max(seek(times, from) - 1, 0); i <= last; i++) {
      const time = Math.min(Math.max(times[i], from), to), other = i + Math.sign(time - times[i]);
      if (other === i) points.push([time, values[i]]);
      else if (values[i] !== null && (values[other] ?? null) !== null) {
        points.push([time, values[i] + ((values[other] - values[i]) * (time - times[i])) / (times[other] - times[i])]);
      }
    }
    return points;
  }

  // Of the points in each column of the chart, only the lowest and the highest are drawn.
  function path(points, yOf) {
    let text = "", column = [], joined = false, gap = false;
    const flush = () => {
      if (column.length) {
        const low = column.reduce((a, b) => (b[1] < a[1] ? b : a)), high = column.reduce((a, b) => (b[1] > a[1] ? b : a));
        for (const [time, value] of low === high ? [low] : [low, high].sort((a, b) => a[0] - b[0])) {
          text += `${joined ? "L" : "M"}${xOf(time).toFixed(1)} ${yOf(value).toFixed(1)}${joined ? "" : "h.01"}`;
          joined = true;
        }
      }
      joined &&= !gap;
      column = [];
      gap = false;
    };
    let at = -1;
    for (const point of points) {
      const x = Math.floor(xOf(point[0]));
      if (x !== at) flush();
      at = x;
      if (point[1] !== null) column.push(point);
      else if (column.length) gap = true;
      else joined = false;
    }
    flush();
    return text;
  }

  // Lines that share a scale, between two heights of the chart.
  function drawLane(chart, lines, top, bottom, most) {
    const { svg, limits } = chart, shown = lines.map(visible);
    let low = Infinity, high = -Infinity;
    for (const [, value] of shown.flat().concat(to - from === end || chart.lanes ? limits : [])) {
      if (value !== null) [low, high] = [Math.min(low, value), Math.max(high, value)];
    }
    if (low > high) [low, high] = [0, 1];
    const pad = Math.max(0.07 * (high - low), (chart.least - (high - low)) / 2);
    [low, high] = [low - pad, high + pad];
    const yOf = (value) => bottom - ((value - low) / (high - low)) * (bottom - top);

    for (const [value, text] of roundTicks(low, high, most)) {
      add(svg, "path", { class: "grid", d: `M${LEFT} ${yOf(value)}H${RIGHT}` });
      add(svg, "text", { x: LEFT - 6, y: yOf(value) + 4, "text-anchor": "end" }, text);
    }
    add(svg, "path", { class: "frame", d: `M${LEFT} ${top}V${bottom}H${RIGHT}` });
    lines.forEach(({ colour, dashes }, i) => {
      const style = { stroke: colour, "stroke-dasharray": dashes, "stroke-width": 1.6 };
      const line = add(svg, "path", { class: "line", d: path(shown[i], yOf), ...style });
      // Dashes would turn a line that swings to and fro into noise.
      if (line.getTotalLength() > 4 * (RIGHT - LEFT)) line.style = "stroke-dasharray: none; stroke-width: 0.8";
    });
    for (const [, value] of limits.filter(([text, value]) => text && low < value && value < high)) {
      add(svg, "path", { class: "limit", d: `M${LEFT} ${yOf(value)}H${RIGHT}` });
    }
    if (chart.lanes) add(svg, "text", { x: LEFT + 2, y: top - 2 }, lines[0].name);
  }

  function draw(chart) {
    const { svg, lines, lanes } = chart, bottom = lanes ? LANE * lines.length : BOTTOM;
    svg.replaceChildren();
    svg.setAttribute("viewBox", `0 0 760 ${bottom + 38}`);
    const [ticks, title] = timeAxis(), middle = { "text-anchor": "middle" };
    for (const [time, text] of ticks) {
      add(svg, "path", { class: "grid", d: `M${xOf(time)} ${TOP}V${bottom + 4}` });
      add(svg, "text", { class: "time", x: Math.min(xOf(time), 758 - 3.6 * text.length), y: bottom + 16, ...middle }, text);
    }
    add(svg, "text", { x: (LEFT + RIGHT) / 2, y: bottom + 33, ...middle }, title);
    add(svg, "text", { transform: `translate(12 ${(TOP + bottom) / 2 + 6}) rotate(-90)`, ...middle }, chart.label);
    if (lanes) lines.forEach((line, i) => drawLane(chart, [line], LANE * i + 17, LANE * (i + 1), 3.5));
    else drawLane(chart, lines, TOP, bottom, 6);
    chart.band = add(svg, "rect", { class: "band", y: TOP, height: bottom - TOP, width: 0 });
  }

  const allowed = (span) => Math.min(Math.max(span, 2 * step), end);

  function show(first, span) {
    span = allowed(span);
    from = Math.min(Math.max(first, 0), end - span);
    to = from + span;
    charts.forEach(draw);
  }

  function readOut(chart, time) {
    const row = Math.min(Math.round(time / step) * step, end);
    const stamp = start === null ? `hour ${+(row / 3600).toFixed(3)}` : iso(row).slice(0, step < 60 ? 19 : 16);
    chart.figure.querySelector(".readout").textContent = time === null ? "" : stamp;
    const cells = chart.figure.querySelectorAll(".legend .value");
    chart.lines.forEach(({ times, values }, n) => {
      const i = Math.min(seek(times, row), times.length - 1);
      const value = values[i > 0 && row - times[i - 1] < times[i] - row ? i - 1 : i];
      cells[n].textContent = time === null ? "" : value === null ? "–" : `${minus(String(value))} ${chart.unit}`;
    });
  }

  function listen(chart) {
    const { svg, figure } = chart;
    let anchor = null;
    const timeAt = (event) => {
      const box = svg.getBoundingClientRect(), x = ((event.clientX - box.left) / box.width) * 760;
      return from + Math.min(Math.max((x - LEFT) / (RIGHT - LEFT), 0), 1) * (to - from);
    };
    const mark = (a, b) => {
      chart.band.setAttribute("x", xOf(Math.min(a, b)));
      chart.band.setAttribute("width", Math.abs(xOf(a) - xOf(b)));
    };
    svg.onpointerdown = (event) => {
      if (event.button) return;
      anchor = timeAt(event);
      svg.setPointerCapture(event.pointerId);
    };
    svg.onpointermove = (event) => (anchor === null ? readOut(chart, timeAt(event)) : mark(anchor, timeAt(event)));
    svg.onpointerup = svg.onpointercancel = (event) => {
      const [a, b] = [anchor, timeAt(event)];
      anchor = null;
      mark(from, from);
      if (event.type === "pointerup" && a !== null && Math.abs(xOf(a) - xOf(b)) > 4) show(Math.min(a, b), Math.abs(a - b));
    };
    svg.onpointerleave = () => readOut(chart, null);
    svg.ondblclick = () => show(0, end);
    for (const button of figure.querySelectorAll("button")) {
      button.onclick = () => {
        const span = allowed((to - from) * Number(button.dataset.zoom ?? 1));
        show((from + to - span) / 2 + span * Number(button.dataset.pan ?? 0), span);
      };
    }
  }

  charts.forEach(listen);
  show(0, end);
})();
