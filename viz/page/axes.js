// @ts-check

/**
 * Draws the grid with its ticks or, if the scene is turned, its axes and a scale bar.
 * @param {CanvasRenderingContext2D} pen
 * @param {Labeller} labeller
 * @param {Camera} camera
 * @param {SceneData} data
 */
function drawAxes(pen, labeller, camera, data) {
  const spacing = Math.min(170, camera.width / 3); // the most pixels between ticks; the least is two fifths of that
  const step = roundDown((spacing * data.unit) / camera.scale), pixels = (step * camera.scale) / data.unit;
  const decimals = -Math.floor(Math.log10(step) + 1e-9), { width, height } = camera, bottom = height - labelHeight - 1;
  /** @param {number} value */
  const spell = (value) => (decimals > 8 || decimals < -8 ? String(Number(value.toPrecision(10))) : value.toFixed(Math.max(0, decimals)));
  /** @type {(colour: string, ...corners: number[][]) => void} */
  const line = (colour, ...corners) => stroke(pen, { colour, size: 0.8 }, () => corners.forEach(([x, y]) => pen.lineTo(x, y)));

  if (!camera.axes) {
    const arm = 22, [x, y] = [arm + 16, height - arm - 16], end = width - 12;
    data.axes.forEach((name, k) => {
      const [right, down] = [camera.right[k], -camera.up[k]];
      line("#666", [x, y], [x + arm * right, y + arm * down]);
      labeller.write(name, "tick", (size) => [1, 2, 3].map((step) => [x + (arm + 8 * step) * right - size / 2, y + (arm + 8 * step) * down - labelHeight / 2]));
    });
    line("#666", [end - pixels, height - 12], [end - pixels, height - 7], [end, height - 7], [end, height - 12]);
    labeller.write(spell(step), "tick", (size) => [[end - pixels / 2 - size / 2, bottom - 7]]);
    return;
  }
  const [across, up] = camera.axes;
  /** Returns the ticks of an axis, each with its pixels from the middle. @type {(axis: number, length: number) => {text: string, at: number}[]} */
  const ticks = (axis, length) => {
    const middle = (data.origin[axis] + data.unit * camera.centre[axis]) / step, first = Math.ceil(middle - length / 2 / pixels);
    return Array.from({ length: Math.ceil(length / pixels) }, (_, k) => ({ text: spell((first + k) * step), at: (first + k - middle) * pixels }));
  };
  labeller.write(data.axes[across] + " →", "tick", (size) => [[width - size - 2, bottom]]);
  if (up < data.axes.length) labeller.write(data.axes[up] + " ↑", "tick", () => [[2, 2]]);
  for (const { text, at } of ticks(across, width)) {
    line("#ececec", [width / 2 + at, 0], [width / 2 + at, height]);
    labeller.write(text, "tick", (size) => [[width / 2 + at - size / 2, bottom]]);
  }
  for (const { text, at } of up < data.axes.length ? ticks(up, height) : []) {
    line("#ececec", [0, height / 2 - at], [width, height / 2 - at]);
    labeller.write(text, "tick", () => [[2, height / 2 - at - labelHeight / 2]]);
  }
}
