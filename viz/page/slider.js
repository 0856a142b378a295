// @ts-check

/** @typedef {{id: string, colour: string, places: (number[] | null)[], notes: string[]}} Tag */
/** @typedef {{times: number[], labels: string[], start: number, zoom: number, tags: Tag[]}} Stops */

/**
 * Puts a layer over a figure over time, and returns a function that draws a cursor there in each panel.
 * @param {Element} sheet
 * @returns {(time: number) => void}
 */
function addCursors(sheet) {
  const panels = (sheet.getAttribute("data-panels") ?? "").split(",").map((numbers) => numbers.split(" ").map(Number));
  const layer = addShape(sheet.children[0], "g", { class: "now" });
  return (time) => {
    layer.replaceChildren();
    for (const [left, top, width, height, first, last] of panels) {
      const x = left + (width * (time - first)) / (last - first);
      if (first <= time && time <= last) addShape(layer, "line", { x1: x, x2: x, y1: top, y2: top + height, stroke: "#222" });
    }
  };
}

/**
 * Draws each tag at one stop. One that is out of view is held at the edge.
 * @param {Element} layer
 * @param {Labeller} labeller
 * @param {LiveMap} map
 * @param {Stops} stops
 * @param {number} stop
 */
function drawTags(layer, labeller, { camera, scene }, { tags, zoom }, stop) {
  const mostLabels = 12; // more would hide the map, so the pointer shows them
  const { origin, unit } = scene.data, crowded = tags.length > mostLabels, radius = crowded ? 4 : 6, markers = [];
  for (const { id, colour, places, notes } of tags) {
    const place = places[stop];
    if (!place) continue;
    const at = origin.map((middle, k) => (place[k] - middle) / unit), off = !camera.holds(camera.x(at), camera.y(at));
    const [x, y] = [clamp(camera.x(at), 0, camera.width), clamp(camera.y(at), 0, camera.height)];
    if (place.length > 2 && !off) {
      const [a, b, c] = place.slice(2).map((value) => (value * camera.scale * camera.magnification) / (unit * zoom));
      addShape(layer, "circle", { class: "region", r: 1, transform: `matrix(${a} ${-b} 0 ${-c} ${x} ${y})`, fill: colour, "fill-opacity": 0.25, stroke: colour, "vector-effect": "non-scaling-stroke" });
    }
    const text = [id, [notes[stop], off ? "off the map" : ""].filter(Boolean).join(", ")].filter(Boolean).join(": ");
    const marker = addShape(layer, "circle", { class: "tag", cx: x, cy: y, r: radius, fill: off ? "#fff" : colour, stroke: "#222" });
    addShape(marker, "title", {}).textContent = text;
    labeller.avoid(x, y, radius);
    markers.push({ x, y, text });
  }
  if (!crowded) for (const { x, y, text } of markers) labeller.label(text, "strong", x, y, radius + 1);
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
 * @param {LiveMap} map
 * @param {Stops} stops
 */
function addSlider(map, stops) {
  const { times, labels, start, tags } = stops, cursors = [...document.querySelectorAll("[data-panels]")].map(addCursors);
  const bar = document.createElement("div");
  map.pane.after(bar);
  const input = bar.appendChild(document.createElement("input")), output = bar.appendChild(document.createElement("output"));
  bar.className = "tools slider";
  Object.assign(input, { type: "range", min: 0, max: times.length - 1, value: 0, ariaLabel: "Time" });
  output.ariaLive = "off"; // the input speaks its own value

  function show() {
    const stop = input.valueAsNumber, absent = tags.filter((tag) => !tag.places[stop]);
    const elapsed = start === 0 ? "" : ` (at ${Number((times[stop] - start).toFixed(3))} s)`;
    const missing = absent.length === 0 ? "" : ` · no place for ${absent.length === 1 ? absent[0].id : absent.length + " tags"}`;
    output.textContent = labels[stop] + elapsed + missing;
    input.ariaValueText = labels[stop];
    for (const moveTo of cursors) moveTo(times[stop]);
    map.redraw();
  }
  map.decorate = (layer, labeller) => drawTags(layer, labeller, map, stops, input.valueAsNumber);
  input.addEventListener("input", show);
  addPlayButton(input, show);
  show();
}
