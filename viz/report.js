// @ts-check
"use strict";

/** @typedef {{dim: number, at: number[][], labels: string[], kinds: string, lines: number[][], note: string}} Scene */

const tip = document.body.appendChild(document.createElement("div"));
tip.id = "tip";
tip.hidden = true;

/**
 * Labels the point nearest to the pointer.
 * @param {Element} element
 * @param {Scene} scene
 * @param {(at: number[]) => number[]} place gives a point's place, as shares of the element
 */
function labelPoints(element, scene, place) {
  /** @param {Event} event */
  function show(event) {
    const { clientX, clientY, pageX, pageY } = /** @type {PointerEvent} */ (event);
    const box = element.getBoundingClientRect();
    let nearest = -1, reach = 14;
    scene.at.forEach((at, k) => {
      const [x, y] = place(at);
      const distance = Math.hypot(box.left + x * box.width - clientX, box.top + y * box.height - clientY);
      if (distance < reach) [nearest, reach] = [k, distance];
    });
    tip.hidden = nearest < 0;
    tip.textContent = scene.labels[nearest] ?? "";
    tip.style.left = Math.max(0, Math.min(pageX + 12, document.documentElement.clientWidth - tip.offsetWidth)) + "px";
    tip.style.top = pageY - tip.offsetHeight - 8 + "px";
  }
  element.addEventListener("pointermove", show);
  element.addEventListener("pointerdown", show);
  element.addEventListener("mouseleave", () => (tip.hidden = true));
}

/**
 * Puts a view that can be turned before a static one.
 * @param {Element} before
 * @param {Scene} scene
 */
function addTurningView(before, scene) {
  const figure = document.createElement("figure"), caption = figure.appendChild(document.createElement("figcaption"));
  figure.className = "wide turning";
  caption.appendChild(document.createElement("b")).textContent = "In three dimensions";
  caption.appendChild(document.createElement("span")).textContent = "Drag, or press the arrow keys, to turn it. Nearer parts are darker.";
  const canvas = figure.appendChild(document.createElement("canvas")), pen = canvas.getContext("2d");
  if (!pen) return;
  before.before(figure);
  canvas.tabIndex = 0;
  let yaw = 0.5, pitch = 0.4;

  /** @param {number[]} at */
  function turned([x, y, z]) {
    const ahead = y * Math.cos(yaw) + x * Math.sin(yaw), across = x * Math.cos(yaw) - y * Math.sin(yaw);
    const up = z * Math.cos(pitch) + ahead * Math.sin(pitch), depth = ahead * Math.cos(pitch) - z * Math.sin(pitch);
    return [0.5 + (0.48 * across * canvas.height) / canvas.width, 0.5 - 0.48 * up, depth];
  }

  const paint = () => {
    canvas.width = Math.round(figure.clientWidth * devicePixelRatio);
    canvas.height = Math.round(Math.min(figure.clientWidth, 560) * devicePixelRatio);
    const places = scene.at.map(turned).map(([x, y, depth]) => [x * canvas.width, y * canvas.height, depth]);
    pen.strokeStyle = scene.kinds.includes("p") ? "#c4cad0" : "#0072b2";
    pen.lineWidth = 0.7 * devicePixelRatio;
    for (const [i, j] of scene.lines) {
      pen.globalAlpha = 0.6 - 0.4 * places[i][2];
      pen.beginPath();
      pen.moveTo(places[i][0], places[i][1]);
      pen.lineTo(places[j][0], places[j][1]);
      pen.stroke();
    }
    const size = Math.min(4, Math.max(1.3, 45 / Math.sqrt(places.length))) * devicePixelRatio;
    for (const k of [...places.keys()].sort((i, j) => places[j][2] - places[i][2])) {
      const [x, y, depth] = places[k], kind = scene.kinds[k];
      pen.globalAlpha = 0.65 - 0.35 * depth;
      pen.fillStyle = pen.strokeStyle = { a: "#d55e00", m: "#cc79a7", f: "#222" }[kind] ?? "#0072b2";
      pen.beginPath();
      if (kind === "m") pen.rect(x - size, y - size, 2 * size, 2 * size);
      else if (kind === "p") pen.arc(x, y, size, 0, 2 * Math.PI);
      else if (kind !== "-") [[0, -2], [1.8, 1.2], [-1.8, 1.2], [0, -2]].forEach(([u, v]) => pen.lineTo(x + u * size, y + v * size));
      kind === "f" ? pen.stroke() : pen.fill();
    }
  };

  /** @type {(right: number, down: number) => void} */
  const turn = (right, down) => {
    [yaw, pitch] = [yaw + right, pitch + down];
    paint();
  };
  let last = [0, 0];
  canvas.addEventListener("pointerdown", (event) => {
    last = [event.clientX, event.clientY];
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    if (event.buttons) turn((event.clientX - last[0]) / 150, (event.clientY - last[1]) / 150);
    last = [event.clientX, event.clientY];
  });
  canvas.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: [-0.1, 0], ArrowRight: [0.1, 0], ArrowUp: [0, -0.1], ArrowDown: [0, 0.1] }[event.key];
    if (!step) return;
    event.preventDefault();
    turn(step[0], step[1]);
  });
  addEventListener("resize", paint);
  labelPoints(canvas, scene, turned);
  paint();
}

/** @type {Scene} */
let scene;
for (const figure of document.querySelectorAll("figure")) {
  const data = figure.querySelector("script.scene");
  if (data) {
    scene = JSON.parse(data.textContent ?? "");
    figure.querySelector("figcaption span")?.append((scene.kinds.includes("-") ? " Point at a corner for its residue. " : " Point at a mark for its id and error. ") + scene.note);
    if (scene.dim > 2) addTurningView(figure, scene);
  }
  for (const sheet of figure.querySelectorAll("[data-frame]")) {
    const [across, up, left, top, width, height] = (sheet.getAttribute("data-frame") ?? "").split(" ").map(Number);
    labelPoints(sheet, scene, (at) => [left + width * at[across], top + height * at[up]]);
  }
}
