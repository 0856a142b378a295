// @ts-check

/** @typedef {{name: string, colour: string, shape: string, size: number, dashes?: number[], halo?: boolean, over?: boolean, hidden?: boolean}} Style */
/**
 * The fields are explained in scene.go.
 * @typedef {{title: string, note: string, axes: string[], origin: number[], unit: number, at: number[][], framed: number,
 *   styles: Style[], lines?: number[][], polylines?: number[][], badges?: number[][], layers: Record<string, Style | undefined>,
 *   ids: string[], marks: number[], verdicts: string, landmarks?: Record<number, string>,
 *   rivals?: number[][], truths?: number[][], errors?: string[], sigmas?: string[], ellipses?: number[][]}} SceneData
 */

/** How many sigmas hold 95% in two coordinates. */
const ellipseSigmas = 2.448;

/** A Scene answers questions about the points of a map. Places are in its units, from its origin. */
class Scene {
  /** @param {SceneData} data */
  constructor(data) {
    this.data = data;
    this.solid = data.axes.length > 2;
    /** The vertices that the whole view must hold. */
    this.framed = [...Array(data.framed).keys()];
    this.pointOf = new Map(data.ids.map((id, point) => [id, point]));
    const sigmas = (data.ellipses ?? []).flatMap((factor, vertex) => (factor.length ? [this.sigma(vertex)] : []));
    /** The radius of a typical ellipse, or NaN. */
    this.typical = (ellipseSigmas * Math.exp(sigmas.reduce((sum, sigma) => sum + Math.log(sigma), 0) / sigmas.length)) / Math.sqrt(data.axes.length);
  }

  /** @param {number} vertex */
  sigma(vertex) {
    return Number(this.data.sigmas?.[vertex]) / this.data.unit;
  }

  /**
   * Returns the points that have these ids.
   * @param {string[]} ids
   */
  points(ids) {
    return ids.flatMap((id) => this.pointOf.get(id) ?? []);
  }

  /**
   * Returns a point's other or true place, if that is known.
   * @param {"rivals" | "truths"} kind
   * @param {number} point
   */
  other(kind, point) {
    const offset = this.data[kind]?.[point];
    return offset?.length ? this.data.at[point].map((value, k) => value + offset[k]) : undefined;
  }

  /**
   * Returns the shadow of a vertex's 95% region, as the a, b and c of the matrix [a 0; b c] that makes it of the unit circle.
   * @param {number} vertex
   * @param {Camera} camera
   */
  ellipse(vertex, { right, up }) {
    const factor = this.data.ellipses?.[vertex];
    if (!factor?.length) return undefined;
    const [xx, yx, yy, zx = 0, zy = 0, zz = 0] = factor.map((value) => (ellipseSigmas * this.sigma(vertex) * value) / 100);
    const [u, v] = [right, up].map(([x, y, z]) => [x * xx + y * yx + z * zx, y * yy + z * zy, z * zz]);
    const a = Math.hypot(...u), b = a > 0 ? dot(u, v) / a : 0;
    return [a, b, Math.sqrt(Math.max(0, dot(v, v) - b * b))];
  }

  /**
   * Returns the distance from a place within which there are so many points, or all.
   * @param {number[]} place
   * @param {number} count
   */
  radiusOf([x, y = 0, z = 0], count) {
    const { at, ids } = this.data;
    const distances = Float64Array.from(ids, (_, k) => Math.hypot(at[k][0] - x, (at[k][1] ?? 0) - y, (at[k][2] ?? 0) - z)).sort();
    return distances[Math.min(count, ids.length - 1)];
  }

  /**
   * Returns lines of text about a point.
   * @param {number} point
   */
  describe(point) {
    const { at, ids, origin, unit, verdicts, styles, marks, sigmas, errors } = this.data;
    const decimals = clamp(-1 - Math.round(Math.log10(unit)), 0, 20); // five digits of the map's breadth
    /** @param {number[]} place */
    const spell = (place) => place.map((value, k) => (origin[k] + unit * value).toFixed(decimals)).join(", ");
    const doubt = { m: this.data.layers.mirror, f: this.data.layers.free }[verdicts[point]]?.name;
    const kind = [styles[marks[point]].name, doubt].filter((name) => name && name !== "point").join(", ");
    const rival = this.other("rivals", point);
    return [
      ids[point] + (kind && ` (${kind})`),
      spell(at[point]),
      rival ? "or at " + spell(rival) : verdicts[point] === "m" && "no other place was found",
      Number(sigmas?.[point]) > 0 && "sigma " + sigmas?.[point],
      errors?.[point] && "error " + errors[point],
    ].filter((line) => typeof line === "string" && line !== "");
  }
}
