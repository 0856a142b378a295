// @ts-check

/**
 * Returns the styles that a map uses and names, by name. A line that changes its colour has several.
 * @param {LiveMap} map
 */
function keysOf({ scene: { data }, named }) {
  const used = [data.marks, ...[data.lines, data.polylines, data.badges].map((items) => (items ?? []).map((item) => item[item.length - 1]))];
  const [marks, ...lines] = used.map((numbers) => [...new Set(numbers)].sort((a, b) => a - b).map((k) => data.styles[k]));
  const layers = ["mirror", "rival", "free", "ellipse", "truth"].flatMap((name) => data.layers[name] ?? []);
  /** @type {Map<string, Style[]>} */
  const keys = new Map();
  for (const style of [...marks, ...lines.flat(), ...(named.length ? [emphasis.named] : []), ...layers]) {
    if (style.name) keys.set(style.name, [...(keys.get(style.name) ?? []), style]);
  }
  return keys;
}

/**
 * Adds a key for each layer of a map, which switches it on and off.
 * @param {Element} legend
 * @param {LiveMap} map
 */
function addLegend(legend, map) {
  const width = 24, height = 20; // as in report.css
  const { layers, ids } = map.scene.data;
  for (const [name, styles] of keysOf(map)) {
    const button = addButton(legend, "", () => {
      if (!map.hidden.delete(name)) map.hidden.add(name);
      button.ariaPressed = String(!map.hidden.has(name));
      map.redraw();
    });
    button.ariaPressed = String(!map.hidden.has(name));
    const pen = clearCanvas(button.appendChild(document.createElement("canvas")), width, height), lines = styles.filter(({ shape }) => shape === "line");
    const detail = styles[0] === layers.ellipse || styles[0] === layers.truth;
    button.append(name + (detail && ids.length > mostDetails ? ", up close" : ""));
    if (styles[0] === layers.ellipse) button.appendChild(document.createElement("span")).className = "times";
    if (lines.length === 0) drawMark(pen, styles[0], width / 2, height / 2, Math.min(1, 6 / styles[0].size));
    const shades = lines.filter((style, k) => k === 0 || style.colour !== lines[k - 1].colour);
    shades.forEach((style, k) => {
      stroke(pen, { ...style, size: Math.max(1.2, style.size) }, () => [k, k + 1].forEach((end) => pen.lineTo((end * width) / shades.length, height / 2)));
    });
  }
}
