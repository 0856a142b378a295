// @ts-check

/**
 * The second vector has three entries, and the first may lack the last ones.
 * @type {(a: number[], b: number[]) => number}
 */
const dot = (a, b) => a[0] * b[0] + (a[1] ?? 0) * b[1] + (a[2] ?? 0) * b[2];

/** @type {(a: number[], b: number[]) => number[]} */
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];

/**
 * Turns a vector about a unit axis, by Rodrigues' formula.
 * @type {(vector: number[], axis: number[], angle: number) => number[]}
 */
const rotate = (vector, axis, angle) =>
  cross(axis, vector).map((across, k) => vector[k] * Math.cos(angle) + across * Math.sin(angle) + axis[k] * dot(vector, axis) * (1 - Math.cos(angle)));

const unitVectors = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];

/** The pairs of axes that can be seen square on, across and up. */
const squareViews = [[0, 1], [0, 2], [1, 2]];

/** A Camera projects a scene on a pane, without perspective, so that one scale holds everywhere. */
class Camera {
  width = 1;
  height = 1;
  /** The place in the middle of the pane. */
  centre = [0, 0, 0];
  /** Pixels for each unit. */
  scale = 1;
  right = unitVectors[0];
  up = unitVectors[1];
  near = unitVectors[2];
  /** The two axes that are seen square on, if any. @type {number[] | undefined} */
  axes = squareViews[0];

  /** @param {number[]} axes one of squareViews */
  face(axes) {
    [this.right, this.up] = axes.map((k) => unitVectors[k]);
    [this.near, this.axes] = [cross(this.right, this.up), axes];
  }

  /**
   * Turns the scene to the right about an axis, and tips it towards the reader.
   * @type {(right: number, down: number, axis: number[]) => void}
   */
  orbit(right, down, axis) {
    [this.right, this.up] = [this.right, this.up].map((vector) => rotate(rotate(vector, this.right, -down), axis, -right));
    [this.near, this.axes] = [cross(this.right, this.up), undefined];
  }

  /** @param {number[]} place */
  x(place) {
    return this.width / 2 + this.scale * (dot(place, this.right) - dot(this.centre, this.right));
  }

  /** @param {number[]} place */
  y(place) {
    return this.height / 2 - this.scale * (dot(place, this.up) - dot(this.centre, this.up));
  }

  /** @type {(x: number, y: number) => boolean} */
  holds(x, y) {
    return x >= 0 && x <= this.width && y >= 0 && y <= this.height;
  }

  /**
   * Moves the picture by some pixels.
   * @type {(right: number, down: number) => void}
   */
  pan(right, down) {
    this.centre = this.centre.map((value, k) => value + (down * this.up[k] - right * this.right[k]) / this.scale);
  }

  /**
   * Enlarges the picture about a pixel.
   * @type {(factor: number, x: number, y: number) => void}
   */
  zoom(factor, x, y) {
    this.pan(this.width / 2 - x, this.height / 2 - y);
    this.scale *= factor;
    this.pan(x - this.width / 2, y - this.height / 2);
  }

  /**
   * Shows all of an extent, with room for the ticks and for labels.
   * @param {Extent} extent
   */
  fit({ low, high }) {
    const room = Math.min(44, this.width / 10), least = 100; // pixels; and units, for a lone point
    const [width, height] = [0, 1].map((k) => Math.max(high[k] - low[k], least));
    this.scale = Math.min((this.width - 2 * room) / width, (this.height - 1.5 * room) / height);
    this.centre = [0, 1, 2].map((k) => [this.right, this.up, this.near].reduce((sum, axis, i) => sum + (axis[k] * (low[i] + high[i])) / 2, 0));
  }
}

/** An Extent is the box around some places, along a camera's right, up and near. */
class Extent {
  low = [Infinity, Infinity, Infinity];
  high = [-Infinity, -Infinity, -Infinity];

  /** @param {Camera} camera */
  constructor({ right, up, near }) {
    this.axes = [right, up, near];
  }

  /**
   * @param {number[] | undefined} place
   * @param {number[]} reach how far to hold around it, across and up
   */
  add(place, reach = []) {
    for (let k = 0; place && k < 3; k++) {
      const value = dot(place, this.axes[k]);
      this.low[k] = Math.min(this.low[k], value - (reach[k] ?? 0));
      this.high[k] = Math.max(this.high[k], value + (reach[k] ?? 0));
    }
  }

  get breadth() {
    return Math.max(this.high[0] - this.low[0], this.high[1] - this.low[1]);
  }
}
