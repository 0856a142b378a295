// @ts-check
"use strict";

/** @typedef {{id: string, colour: string, places: (number[] | null)[], notes: string[]}} Tag */
/** @typedef {{times: number[], labels: string[], start: number, tags: Tag[]}} Stops */
/** @typedef {{left: number, top: number, width: number, height: number}} Box */
/** @typedef {Box & {toX: (x: number) => number, toY: (y: number) => number}} Pane */

/**
 * @param {Element} parent
 * @param {string} name
 * @param {Record<string, string | number>} attributes
 */
function addShape(parent, name, attributes) {
  const shape = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", name));
  for (const [key, value] of Object.entries(attributes)) shape.setAttribute(key, String(value));
  return shape;
}

/**
 * Puts a layer over a sheet's drawing, and reads where the sheet has its data.
 * @param {Element} sheet
 * @param {string} attribute
 * @returns {{layer: Element, panes: Pane[]}}
 */
function addLayer(sheet, attribute) {
  const panes = (sheet.getAttribute(attribute) ?? "").split(",").map((numbers) => {
    const [left, top, width, height, x0, x1, y0, y1] = numbers.split(" ").map(Number);
    /** @type {Pane} */
    const pane = { left, top, width, height, toX: (x) => left + (width * (x - x0)) / (x1 - x0), toY: (y) => top + (height * (y1 - y)) / (y1 - y0) };
    return pane;
  });
  return { layer: addShape(sheet.children[0], "g", { class: "now" }), panes };
}

/** @type {(a: Box, b: Box) => boolean} */
const overlap = (a, b) => a.left < b.left + b.width && b.left < a.left + a.width && a.top < b.top + b.height && b.top < a.top + a.height;

/**
 * Writes beside a marker, at the first corner that is on the map and free, or else the first on the map.
 * @param {Element} layer
 * @param {Pane} pane
 * @param {Box[]} taken
 * @param {{x: number, y: number, text: string}} marker
 */
function addLabel(layer, pane, taken, { x, y, text }) {
  const clearance = 6, height = 11, width = 5.4 * text.length; // a hidden sheet cannot measure its text
  const boxes = [y - clearance - height, y + clearance, y - clearance - 2 * height, y + clearance + height]
    .filter((top) => top >= pane.top && top + height <= pane.top + pane.height)
    .flatMap((top) => [x + clearance, x - clearance - width].map((left) => ({ left: Math.max(pane.left, Math.min(left, pane.left + pane.width - width)), top, width, height })));
  const box = boxes.find((box) => !taken.some((other) => overlap(box, other))) ?? boxes[0];
  if (!box) return;
  taken.push(box);
  addShape(layer, "text", { x: box.left, y: box.top + height - 2 }).textContent = text;
}

/**
 * Draws each tag at one stop.
 * @param {Element} layer
 * @param {Pane} pane
 * @param {Tag[]} tags
 * @param {number} stop
 */
function drawTags(layer, pane, tags, stop) {
  const mostLabels = 12; // more would hide the map, so the pointer shows them
  const { left, top, width, height } = pane, crowded = tags.length > mostLabels, radius = crowded ? 3 : 4.5;
  const ellipses = addShape(layer, "svg", { x: left, y: top, width, height, viewBox: `${left} ${top} ${width} ${height}` }); // it clips them
  const scale = pane.toX(1) - pane.toX(0), markers = [];
  for (const { id, colour, places, notes } of tags) {
    const place = places[stop];
    if (!place) continue;
    const [trueX, trueY] = [pane.toX(place[0]), pane.toY(place[1])], [a, b, c] = place.slice(2).map((v) => v * scale);
    const x = Math.max(left, Math.min(trueX, left + width)), y = Math.max(top, Math.min(trueY, top + height)), off = x !== trueX || y !== trueY;
    if (place.length > 2 && !off) {
      addShape(ellipses, "circle", { r: 1, transform: `matrix(${a} ${-b} 0 ${-c} ${x} ${y})`, fill: colour, "fill-opacity": 0.25, stroke: colour, "vector-effect": "non-scaling-stroke" });
    }
    const text = [id, [notes[stop], off ? "off the map" : ""].filter(Boolean).join(", ")].filter(Boolean).join(": ");
    const marker = addShape(layer, "circle", { class: "tag", cx: x, cy: y, r: radius, fill: off ? "#fff" : colour, stroke: "#222" });
    addShape(marker, "title", {}).textContent = text;
    markers.push({ x, y, text });
  }
  const taken = markers.map(({ x, y }) => ({ left: x - radius, top: y - radius, width: 2 * radius, height: 2 * radius }));
  if (!crowded) for (const marker of markers) addLabel(layer, pane, taken, marker);
}

/**
 * Adds a button that runs a range input to its end.
 * @param {HTMLInputElement} input
 * @param {() => void} show
 */
function addPlayButton(input, show) {
  const duration = 20_000, slowest = 400; // milliseconds for the whole log, and for one stop
  const button = document.createElement("button"), last = Number(input.max);
  let timer = 0;
  const pause = () => {
    clearInterval(timer);
    [timer, button.textContent] = [0, "Play"];
  };
  button.addEventListener("click", () => {
    if (timer) return pause();
    if (input.valueAsNumber === last) input.valueAsNumber = 0;
    show();
    button.textContent = "Pause";
    timer = setInterval(() => {
      input.stepUp();
      show();
      if (input.valueAsNumber === last) pause();
    }, Math.min(slowest, duration / last));
  });
  input.addEventListener("input", pause);
  input.before(button);
  pause();
}

/**
 * Puts a slider under a map. It also moves a cursor in each figure over time.
 * @param {Element} figure
 * @param {Stops} stops
 */
function addSlider(figure, { times, labels, start, tags }) {
  const maps = [...figure.querySelectorAll("[data-map]")].map((sheet) => addLayer(sheet, "data-map"));
  const charts = [...document.querySelectorAll("[data-panels]")].map((sheet) => addLayer(sheet, "data-panels"));
  const bar = figure.appendChild(document.createElement("div"));
  const input = bar.appendChild(document.createElement("input")), output = bar.appendChild(document.createElement("output"));
  bar.className = "slider";
  Object.assign(input, { type: "range", min: 0, max: times.length - 1, value: 0, ariaLabel: "Time" });
  output.ariaLive = "off"; // the input speaks its own value

  function show() {
    const stop = input.valueAsNumber, absent = tags.filter((tag) => !tag.places[stop]);
    const elapsed = start === 0 ? "" : ` (at ${Number((times[stop] - start).toFixed(3))} s)`;
    const missing = absent.length === 0 ? "" : ` · no place for ${absent.length === 1 ? absent[0].id : absent.length + " tags"}`;
    output.textContent = labels[stop] + elapsed + missing;
    input.ariaValueText = labels[stop];
    for (const { layer } of [...maps, ...charts]) layer.replaceChildren();
    for (const { layer, panes } of maps) drawTags(layer, panes[0], tags, stop);
    for (const { layer, panes } of charts) {
      for (const { left, top, width, height, toX } of panes) {
        const x = toX(times[stop]);
        if (left <= x && x <= left + width) addShape(layer, "line", { x1: x, x2: x, y1: top, y2: top + height, stroke: "#222" });
      }
    }
  }
  input.addEventListener("input", show);
  addPlayButton(input, show);
  show();
}

for (const data of document.querySelectorAll("script.stops")) {
  if (data.parentElement) addSlider(data.parentElement, JSON.parse(data.textContent ?? ""));
}
