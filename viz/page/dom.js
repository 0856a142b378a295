// @ts-check
"use strict";

/** @typedef {{left: number, top: number, width: number, height: number}} Box */

/**
 * Returns an element that the page is known to have.
 * @template {Element} T
 * @param {ParentNode} parent
 * @param {string} selector
 * @param {new () => T} type
 */
function one(parent, selector, type) {
  const element = parent.querySelector(selector);
  if (!(element instanceof type)) throw new Error("the page lacks " + selector);
  return element;
}

/** @param {HTMLTemplateElement} template */
const instantiate = (template) => one(document.importNode(template.content, true), "*", HTMLElement);

/**
 * Returns the data that data.go packed in an element, or null if there is no such element.
 * @param {ParentNode} parent
 * @param {string} selector
 * @returns {Promise<any>}
 */
async function readData(parent, selector) {
  const data = JSON.parse(parent.querySelector(selector)?.textContent ?? "null");
  if (typeof data !== "string") return data;
  const letters = atob(data), bytes = new Uint8Array(letters.length).map((_, k) => letters.charCodeAt(k));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

/**
 * @param {Element} parent
 * @param {string} text
 * @param {() => void} act
 */
function addButton(parent, text, act) {
  const button = parent.appendChild(document.createElement("button"));
  button.textContent = text;
  button.addEventListener("click", act);
  return button;
}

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
 * Clears a canvas, and returns a pen that measures in CSS pixels.
 * @param {HTMLCanvasElement} canvas
 * @param {number} width
 * @param {number} height
 */
function clearCanvas(canvas, width, height) {
  [canvas.width, canvas.height] = [Math.round(width * devicePixelRatio), Math.round(height * devicePixelRatio)];
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.lineJoin = "round";
  return pen;
}

/** @type {(value: number, low: number, high: number) => number} */
const clamp = (value, low, high) => Math.max(low, Math.min(value, high));

/**
 * Returns the largest 1, 2 or 5 times a power of ten that is not above the value.
 * @param {number} value
 */
function roundDown(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([5, 2].find((multiple) => multiple * power <= value) ?? 1);
}

/**
 * Returns a list of items for each number up to the count.
 * @template T
 * @param {T[]} items
 * @param {number} count
 * @param {(item: T) => number} number
 */
function groupBy(items, count, number) {
  const groups = Array.from({ length: count }, () => /** @type {T[]} */ ([]));
  for (const item of items) groups[number(item)].push(item);
  return groups;
}
