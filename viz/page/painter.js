// @ts-check

/** The most ellipses, other places or true places in view that are drawn. More would hide each other. */
const mostDetails = 500;

/** The most marks in view that are drawn with their shapes. More are specks, which are many times faster. */
const mostShapes = 4000;

/** @type {Record<string, Style>} */
const emphasis = {
  named: { name: "named in a finding", colour: "#e69f00", shape: "ring", size: 8.5 },
  picked: { name: "", colour: "#f0e442cc", shape: "disc", size: 9 },
};

/** A Painter draws one picture of a map, and then knows where each vertex is on the pane. */
class Painter {
  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {LiveMap} map
   */
  constructor(pen, map) {
    const { camera, scene } = map, { at, ids, landmarks } = scene.data;
    this.pen = pen;
    this.map = map;
    this.data = scene.data;
    this.x = new Float64Array(at.length);
    this.y = new Float64Array(at.length);
    /** The points in view. @type {number[]} */
    this.visible = [];
    at.forEach((place, vertex) => {
      this.x[vertex] = camera.x(place);
      this.y[vertex] = camera.y(place);
      if (vertex < ids.length && this.sees(vertex)) this.visible.push(vertex);
    });
    /** Marks shrink in a crowd, as in the figures. */
    this.shrink = clamp(10 / Math.sqrt(this.visible.length), 0.4, 1) * (camera.width < 500 ? 0.85 : 1);
    /** Those that go round a point shrink less. */
    this.ringShrink = Math.max(0.6, this.shrink);
    /** A molecule's lines grow as it is enlarged. */
    this.swell = landmarks ? clamp(Math.sqrt(camera.zoomed), 1, 2.5) * (camera.width < 500 ? 0.75 : 1) : 1;
    this.farthest = Infinity;
    this.nearest = -Infinity;
    for (const point of scene.solid ? this.visible : []) {
      [this.farthest, this.nearest] = [Math.min(this.farthest, this.depth(point)), Math.max(this.nearest, this.depth(point))];
    }
  }

  /** @param {number} vertex */
  sees(vertex) {
    return this.map.camera.holds(this.x[vertex], this.y[vertex]);
  }

  /** @param {number} vertex */
  depth(vertex) {
    return dot(this.data.at[vertex], this.map.camera.near);
  }

  /**
   * Returns how far a vertex fades, from 0 for the nearest.
   * @param {number} vertex
   */
  fog(vertex) {
    const thickest = 0.5; // leaves a colour that can be told
    return this.nearest > this.farthest ? thickest * clamp((this.nearest - this.depth(vertex)) / (this.nearest - this.farthest), 0, 1) : 0;
  }

  /** Returns the style of one of the scene's layers, unless that is off. @param {string} name */
  layer(name) {
    const style = this.data.layers[name];
    return style && this.map.shows(style) ? style : undefined;
  }

  paint() {
    const { pen, map, x, y } = this;
    this.drawLines((style) => !style.halo && !style.over);
    this.drawChosenPairs();
    for (const point of map.picked) if (this.sees(point)) drawMark(pen, emphasis.picked, x[point], y[point], this.ringShrink);
    this.drawTruths();
    this.drawEllipses();
    this.drawBackbone();
    this.drawLines((style) => !!style.over);
    this.drawRivals();
    this.drawPoints();
    for (const [vertex, style] of this.data.badges ?? []) this.drawMarks([vertex], this.data.styles[style], 1);
    for (const [letter, name] of [["m", "mirror"], ["f", "free"]]) {
      this.drawMarks(this.visible.filter((point) => this.data.verdicts[point] === letter), this.layer(name), this.ringShrink);
    }
    this.drawMarks(map.named.filter((point) => this.sees(point)), emphasis.named, this.ringShrink);
  }

  /**
   * Traces the line between two vertices, unless both lie beyond one edge of the pane.
   * @type {(from: number, to: number, continued?: boolean) => boolean}
   */
  trace(from, to, continued = false) {
    const { pen, x, y } = this, { width, height } = this.map.camera;
    if (Math.max(x[from], x[to]) < 0 || Math.min(x[from], x[to]) > width || Math.max(y[from], y[to]) < 0 || Math.min(y[from], y[to]) > height) return false;
    if (!continued) pen.moveTo(x[from], y[from]);
    pen.lineTo(x[to], y[to]);
    return true;
  }

  /** @param {(style: Style) => boolean} wanted */
  drawLines(wanted) {
    const { pen, map, x, y } = this;
    this.data.styles.forEach((style, k) => {
      if (!wanted(style) || !map.shows(style)) return;
      const look = { ...style, size: style.size * this.swell };
      // A path for each line is faster than one path that crosses itself thousands of times.
      for (const [from, to] of map.linesOf[k]) stroke(pen, look, () => this.trace(from, to));
      for (const [first, last] of map.polylinesOf[k]) {
        stroke(pen, look, () => {
          if (first === last) pen.rect(x[first] - 0.5, y[first] - 0.5, 1, 1);
          for (let vertex = first, continued = false; vertex < last; vertex++) continued = this.trace(vertex, vertex + 1, continued);
        });
      }
    });
  }

  drawChosenPairs() {
    const { chosen } = this.map;
    const own = (this.data.lines ?? []).filter(([from, to, style]) => (from === chosen || to === chosen) && this.map.shows(this.data.styles[style]));
    if (!this.data.landmarks) stroke(this.pen, { colour: "#556", size: 0.8 }, () => own.forEach(([from, to]) => this.trace(from, to)));
  }

  /** Draws the links of a chain from far to near, each with a white edge along its middle. */
  drawBackbone() {
    const { pen, map, x, y } = this, edge = 1, bare = 0.25; // as in chainview.go
    const links = this.data.styles.flatMap((style, k) => (style.halo && map.shows(style) ? map.linesOf[k] : []));
    links.sort((a, b) => this.depth(a[0]) + this.depth(a[1]) - this.depth(b[0]) - this.depth(b[1]));
    for (const [from, to, k] of links) {
      const { colour } = this.data.styles[k], size = this.data.styles[k].size * this.swell, [dx, dy] = [bare * (x[to] - x[from]), bare * (y[to] - y[from])];
      stroke(pen, { colour: "#fff", size: size + 2 * edge }, () => {
        pen.moveTo(x[from] + dx, y[from] + dy);
        pen.lineTo(x[to] - dx, y[to] - dy);
      });
      const channels = channelsOf(colour).map((value) => value + 0.6 * this.fog(to) * (255 - value));
      pen.lineCap = "round";
      stroke(pen, { colour: `rgb(${channels})`, size }, () => this.trace(from, to));
      pen.lineCap = "butt";
    }
  }

  /**
   * Returns the candidates if their layer is on and they are few, and in any case the chosen point.
   * @param {string} name
   * @param {number[]} candidates
   */
  detailed(name, candidates) {
    const { chosen } = this.map, shown = this.layer(name) && candidates.length <= mostDetails ? candidates : [];
    return chosen >= 0 && this.data.layers[name] && !shown.includes(chosen) ? [...shown, chosen] : shown;
  }

  /**
   * Draws a line from each point to another of its places, and a mark there.
   * @param {number[]} points
   * @param {"rivals" | "truths"} kind
   * @param {Style} style
   * @param {number[]} dashes
   */
  drawOthers(points, kind, style, dashes) {
    const { pen, map } = this;
    return points.flatMap((point) => {
      const place = map.scene.other(kind, point), chosen = point === map.chosen;
      if (!place) return [];
      const [x, y] = [map.camera.x(place), map.camera.y(place)];
      stroke(pen, { colour: style.colour, size: chosen ? 1.5 : 0.8, dashes }, () => {
        pen.moveTo(this.x[point], this.y[point]);
        pen.lineTo(x, y);
      });
      drawMark(pen, style, x, y, chosen && kind === "rivals" ? 1.6 : this.ringShrink);
      return [{ point, x, y }];
    });
  }

  drawTruths() {
    const style = this.data.layers.truth;
    if (style) this.drawOthers(this.detailed("truth", this.visible), "truths", style, []);
  }

  /** The other places that were drawn. @type {{point: number, x: number, y: number}[]} */
  rivals = [];

  drawRivals() {
    const { camera, scene } = this.map, style = this.data.layers.rival;
    const inView = this.map.mirrored.filter((point) => {
      const place = /** @type {number[]} */ (scene.other("rivals", point));
      return this.sees(point) || camera.holds(camera.x(place), camera.y(place));
    });
    if (style) this.rivals = this.drawOthers(this.detailed("rival", inView), "rivals", style, [3, 2]);
  }

  drawEllipses() {
    const { pen, map, x, y } = this, style = this.data.layers.ellipse, scale = map.camera.scale * map.camera.magnification;
    const inView = this.visible.length > mostDetails ? this.visible : [...(this.data.ellipses ?? []).keys()].filter((vertex) => this.sees(vertex));
    for (const vertex of this.detailed("ellipse", inView)) {
      const [a, b, c] = map.scene.ellipse(vertex, map.camera)?.map((value) => value * scale) ?? [], sides = 48;
      if (!style || a === undefined) continue;
      stroke(pen, vertex === map.chosen ? { colour: "#0072b2", size: 1.4 } : { colour: style.colour, size: 0.9 }, () => {
        for (let side = 0; side <= sides; side++) {
          const angle = (2 * Math.PI * side) / sides;
          pen.lineTo(x[vertex] + a * Math.cos(angle), y[vertex] - b * Math.cos(angle) - c * Math.sin(angle));
        }
      });
    }
  }

  /**
   * @param {number[]} vertices
   * @param {Style | undefined} style
   * @param {number} shrink
   */
  drawMarks(vertices, style, shrink) {
    const { pen, x, y } = this;
    if (!style || !this.map.shows(style)) return;
    if (vertices.length <= mostShapes) for (const vertex of vertices) drawMark(pen, style, x[vertex], y[vertex], shrink);
    else drawSpecks(pen, style.colour, vertices, x, y, clamp(Math.round(250 / Math.sqrt(this.visible.length)), 1, 3));
  }

  /** Draws the points from far to near if they are few, and otherwise style by style. Anchors and starts come last, at full size. */
  drawPoints() {
    const { styles, marks, landmarks } = this.data, mostAtoms = 150; // more would make a cloud of the chain
    const prominent = styles.map(({ shape }) => shape === "pyramid" || shape === "diamond");
    const plain = this.visible.filter((point) => !prominent[marks[point]] && (!landmarks || styles[marks[point]].name || this.visible.length <= mostAtoms));
    if (plain.length > mostShapes) {
      groupBy(plain, styles.length, (point) => marks[point]).forEach((points, k) => this.drawMarks(points, styles[k], this.shrink));
    } else {
      for (const point of plain.sort((a, b) => this.depth(a) - this.depth(b))) {
        this.pen.globalAlpha = 1 - this.fog(point);
        this.drawMarks([point], styles[marks[point]], this.shrink * this.swell);
      }
      this.pen.globalAlpha = 1;
    }
    for (const point of this.visible) if (prominent[marks[point]]) this.drawMarks([point], styles[marks[point]], 1);
  }
}
