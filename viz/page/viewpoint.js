// @ts-check

/** A Viewpoint is a camera that knows its scene: how to frame it, how far to zoom, and how much to magnify its ellipses. */
class Viewpoint extends Camera {
  /** Whether the view is still that of the whole scene, and the scale of that view. */
  whole = true;
  wholeScale = 1;
  /** The scale from which ellipses have their true size. Below it they are magnified. */
  trueScale = 0;

  /**
   * Starts in three dimensions with a slant, which shows that there is depth. A chain shows that anyway, and starts with its broadest side.
   * @param {Scene} scene
   * @param {(style: Style) => boolean} shows
   */
  constructor(scene, shows) {
    super();
    this.scene = scene;
    this.shows = shows;
    if (!scene.solid) return;
    const { low, high } = this.extent(scene.framed), depths = [2, 1, 0].map((axis) => high[axis] - low[axis]);
    this.face(squareViews[scene.data.landmarks ? depths.indexOf(Math.min(...depths)) : 1]);
    if (!scene.data.landmarks) this.orbit(0.55, 0.65, unitVectors[2]);
  }

  /** How many times the view is enlarged from that of the whole. */
  get zoomed() {
    return this.scale / this.wholeScale;
  }

  get magnification() {
    return roundDown(Math.max(1, this.trueScale / this.scale) * (1 + 1e-9));
  }

  /**
   * Returns the box around some vertices, with their other and true places.
   * @param {number[]} vertices
   */
  extent(vertices) {
    const { scene } = this, extent = new Extent(this);
    for (const vertex of vertices) {
      extent.add(scene.data.at[vertex]);
      extent.add(scene.other("rivals", vertex));
      extent.add(scene.other("truths", vertex));
    }
    return extent;
  }

  /**
   * Returns how far a vertex's ellipse extends at its true size, across and up.
   * @param {number} vertex
   */
  reach(vertex) {
    const [a, b, c] = this.scene.ellipse(vertex, this) ?? [0, 0, 0];
    return [a, Math.hypot(b, c)];
  }

  /**
   * Fits the view to an extent, and to the whole ellipses of some vertices. It magnifies those as trust.go does.
   * @param {Extent} extent
   * @param {number[]} vertices
   */
  frame(extent, vertices) {
    const visible = 0.025, largest = 0.25; // shares of the breadth, for the typical ellipse and for any
    const { scene } = this, { breadth } = extent, style = scene.data.layers.ellipse;
    const drawn = vertices.length === 1 || (style && this.shows(style) && vertices.length <= mostDetails) ? vertices : [];
    const reaches = drawn.map((vertex) => this.reach(vertex));
    const wanted = Math.min((visible * breadth) / scene.typical, (largest * breadth) / Math.max(0, ...reaches.flat())) || 1;
    const magnification = roundDown(Math.max(1, wanted));
    // An ellipse longer than the extent would shrink that to a speck. It is framed only for a chosen point that has no other place.
    const alone = drawn.length === 1 && !scene.other("rivals", drawn[0]);
    drawn.forEach((vertex, k) => {
      if (alone || Math.max(...reaches[k]) <= breadth) extent.add(scene.data.at[vertex], reaches[k].map((reach) => magnification * reach));
    });
    this.fit(extent);
    this.trueScale = wanted * this.scale;
  }

  frameAll() {
    this.frame(this.extent(this.scene.framed), this.scene.framed);
    [this.whole, this.wholeScale] = [true, this.scale];
  }

  /**
   * Frames some points, with their other places and the first one's neighbours.
   * @param {number[]} points
   */
  framePoints(points) {
    const neighbours = 25; // enough to tell where a point is
    const extent = this.extent(points), first = this.scene.data.at[points[0]], radius = this.scene.radiusOf(first, neighbours);
    extent.add(first, [radius, radius]);
    this.frame(extent, points);
    this.whole = false;
    if (this.zoomed < 1 && points.length > 1) this.frameAll();
  }

  /**
   * Reports whether the view has all of a point: its mark, its ellipse and its other place.
   * @param {number} point
   */
  holdsPoint(point) {
    const place = this.scene.data.at[point], rival = this.scene.other("rivals", point), [x, y] = [this.x(place), this.y(place)];
    const [across, up] = this.reach(point).map((reach) => Math.max(reach * this.scale * this.magnification, pointerReach));
    return this.holds(x - across, y - up) && this.holds(x + across, y + up) && (!rival || this.holds(this.x(rival), this.y(rival)));
  }

  /** @type {(right: number, down: number) => void} */
  pan(right, down) {
    super.pan(right, down);
    this.whole = false;
  }

  /** @type {(factor: number, x: number, y: number) => void} */
  zoom(factor, x, y) {
    const least = this.wholeScale / 16, most = 4; // pixels for each unit: the scene is a speck, or the rounding of its places shows
    super.zoom(clamp(factor, Math.min(1, least / this.scale), Math.max(1, most / this.scale)), x, y);
  }

  /**
   * Turns by two angles. A view of the whole stays one, but does not grow, since it would pulse during a drag.
   * @type {(right: number, down: number) => void}
   */
  turn(right, down) {
    const { scale } = this;
    this.orbit(right, down, this.scene.data.landmarks ? this.up : unitVectors[2]); // a site stays upright, but a molecule has no top
    if (this.whole) this.frameAll();
    if (this.scale > scale) [this.trueScale, this.scale] = [(this.trueScale * scale) / this.scale, scale];
  }
}
