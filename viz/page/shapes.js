// @ts-check

/** Pixels for each point of a style's size, as in a wide figure. */
const pixelsPerPoint = 1.3;

/** The corners of each shape that has any, about a centre, for a radius of 1. @type {Record<string, number[][] | undefined>} */
const corners = {
  box: [[-0.85, -0.85], [0.85, -0.85], [0.85, 0.85], [-0.85, 0.85]],
  pyramid: [[0, -1.15], [1, 0.7], [-1, 0.7]],
  diamond: [[0, -1.3], [1.3, 0], [0, 1.3], [-1.3, 0]],
};
Object.assign(corners, { square: corners.box, triangle: corners.pyramid });

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Style} style
 * @param {number} x
 * @param {number} y
 * @param {number} shrink
 */
function drawMark(pen, { shape, colour, size }, x, y, shrink = 1) {
  const radius = size * shrink * pixelsPerPoint, polygon = corners[shape];
  pen.fillStyle = pen.strokeStyle = colour;
  pen.lineWidth = Math.max(1.2, radius / (shape === "cross" ? 2.5 : 6));
  pen.beginPath();
  if (shape === "cross") {
    for (const slope of [radius, -radius]) {
      pen.moveTo(x - radius, y - slope);
      pen.lineTo(x + radius, y + slope);
    }
  } else if (polygon) {
    for (const [u, v] of polygon) pen.lineTo(x + u * radius, y + v * radius);
    pen.closePath();
  } else {
    pen.arc(x, y, radius, 0, 2 * Math.PI);
  }
  if (["ring", "square", "triangle", "cross"].includes(shape)) pen.stroke();
  else pen.fill();
}

/**
 * Strokes the lines that a function traces.
 * @param {CanvasRenderingContext2D} pen
 * @param {{colour: string, size: number, dashes?: number[]}} style
 * @param {() => void} trace
 */
function stroke(pen, { colour, size, dashes = [] }, trace) {
  pen.strokeStyle = colour;
  pen.lineWidth = size * pixelsPerPoint;
  pen.setLineDash(dashes.map((length) => length * pixelsPerPoint));
  pen.beginPath();
  trace();
  pen.stroke();
  pen.setLineDash([]);
}

/**
 * Returns the red, green and blue of a colour in hexadecimal.
 * @param {string} colour
 */
const channelsOf = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));

/**
 * Draws vertices as one picture of square cells, darker where they crowd.
 * @param {CanvasRenderingContext2D} pen
 * @param {string} colour
 * @param {number[]} vertices
 * @param {Float64Array} x
 * @param {Float64Array} y
 * @param {number} side of a cell, in pixels
 */
function drawSpecks(pen, colour, vertices, x, y, side) {
  const [width, height] = [pen.canvas.width, pen.canvas.height].map((length) => Math.ceil(length / devicePixelRatio / side) + 1);
  const picture = new ImageData(width, height), { data } = picture, [red, green, blue] = channelsOf(colour), opacity = 150; // of 255, for each
  for (const vertex of vertices) {
    const at = 4 * (Math.floor(y[vertex] / side) * width + Math.floor(x[vertex] / side));
    data[at] = red;
    data[at + 1] = green;
    data[at + 2] = blue;
    data[at + 3] += opacity;
  }
  const sheet = Object.assign(document.createElement("canvas"), { width, height });
  sheet.getContext("2d")?.putImageData(picture, 0, 0);
  pen.imageSmoothingEnabled = false;
  pen.drawImage(sheet, 0, 0, width * side, height * side);
}
