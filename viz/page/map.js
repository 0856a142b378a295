// @ts-check

/** How many pixels from a mark still count as on it. */
const pointerReach = 14, fingerReach = 24;

/** A LiveMap shows a scene that can be zoomed, panned and, in three dimensions, turned. */
class LiveMap {
  camera = new Camera();
  /** The point that the reader chose, or -1. */
  chosen = -1;
  /** The points that a search or one finding picks out. @type {number[]} */
  picked = [];
  /** Whether the view is still that of the whole scene, and the scale of that view. */
  whole = true;
  wholeScale = 1;
  /** The scale from which ellipses have their true size. Below it they are magnified. */
  trueScale = 0;
  /** The last picture. @type {Painter | undefined} */
  painter;
  pending = 0;
  /** Is told the id that the reader chose on this map. @type {(id: string | undefined) => void} */
  onChoose = () => {};
  /** Draws over each picture. @type {(layer: Element, labeller: Labeller) => void} */
  decorate = () => {};

  /**
   * @param {Element} before the static figure that it stands in for
   * @param {SceneData} data
   * @param {string[]} named the ids in all findings
   */
  constructor(before, data, named) {
    this.scene = new Scene(data);
    this.named = [...new Set(this.scene.points(named))];
    this.mirrored = (data.rivals ?? []).flatMap((offset, point) => (offset.length ? [point] : []));
    this.linesOf = groupBy(data.lines ?? [], data.styles.length, (line) => line[2]);
    this.polylinesOf = groupBy(data.polylines ?? [], data.styles.length, (line) => line[2]);
    /** The names of the styles that are switched off. */
    this.hidden = new Set([...data.styles, ...Object.values(data.layers)].flatMap((style) => (style?.hidden ? [style.name] : [])));
    if (this.scene.solid && !data.landmarks) this.camera.face(0.4, 0.7); // a slant shows that there is depth; a chain shows it anyway

    this.figure = instantiate(one(document, "#map", HTMLTemplateElement));
    this.pane = one(this.figure, ".pane", HTMLElement);
    this.tip = one(this.figure, ".tip", HTMLElement);
    this.keys = addLegend(one(this.figure, ".legend", HTMLElement), this);
    this.viewButtons = this.addControls();
    before.before(this.figure);
    this.shapePane();
    new ResizeObserver(() => this.resize()).observe(this.pane);
    this.resize();
  }

  /** Fills in the caption and the buttons, and returns those of the square views. */
  addControls() {
    const { figure, pane, scene } = this, { title, note, axes } = scene.data;
    const drag = scene.solid ? "Drag to turn it, and with Shift or two fingers to pan." : "Drag to pan.";
    one(figure, "figcaption b", HTMLElement).textContent = title;
    one(figure, "figcaption span", HTMLElement).textContent = `${drag} To zoom, pinch, or click it and scroll. A key of the legend switches its layer.${note}`;
    pane.ariaLabel = `${title}. The arrow keys move the map, plus and minus zoom, 0 shows all, and Enter chooses the point nearest the middle.`;
    one(figure, ".in", HTMLElement).onclick = () => this.zoom(zoomStep);
    one(figure, ".out", HTMLElement).onclick = () => this.zoom(1 / zoomStep);
    one(figure, ".whole", HTMLElement).onclick = () => this.showAll();
    addPointerGestures(pane, this);
    addKeyGestures(pane, this);
    return (scene.solid ? squareViews : []).map((view) =>
      addButton(one(figure, ".tools", HTMLElement), view.axes.map((k) => axes[k]).join("–"), () => this.face(view.yaw, view.pitch, true)));
  }

  /** Makes the pane as tall as the scene needs, and leaves room for the table below it. */
  shapePane() {
    const { low, high } = this.extent([...Array(this.scene.data.framed).keys()]), tallest = 600; // pixels
    const share = this.scene.solid ? 1 : clamp((high[1] - low[1]) / (high[0] - low[0]) + 0.1 || 0, this.scene.data.axes.length > 1 ? 0.5 : 0.2, 1.1);
    Object.assign(this.pane.style, { aspectRatio: String(1 / share), maxHeight: `min(${tallest}px, 70vh)` });
  }

  resize() {
    const { clientWidth: width, clientHeight: height } = this.pane;
    if (width === 0 || (width === this.camera.width && height === this.camera.height)) return; // in print it has no size
    Object.assign(this.camera, { width, height });
    if (this.whole) this.showAll();
    this.draw();
  }

  /** @param {Style} style */
  shows(style) {
    return !this.hidden.has(style.name);
  }

  /** How many times the view is enlarged from that of the whole. */
  get zoomed() {
    return this.camera.scale / this.wholeScale;
  }

  get magnification() {
    return roundDown(Math.max(1, this.trueScale / this.camera.scale) * (1 + 1e-9));
  }

  /**
   * Returns the box around some vertices, with their other and true places.
   * @param {number[]} vertices
   */
  extent(vertices) {
    const { scene } = this, extent = new Extent(this.camera);
    for (const vertex of vertices) {
      extent.add(scene.data.at[vertex]);
      extent.add(scene.other("rivals", vertex));
      extent.add(scene.other("truths", vertex));
    }
    return extent;
  }

  /**
   * Fits the view to an extent, and to the whole ellipses of some vertices. It magnifies those as trust.go does.
   * @param {Extent} extent
   * @param {number[]} vertices
   */
  frame(extent, vertices) {
    const visible = 0.025, largest = 0.25; // shares of the breadth, for the typical ellipse and for any
    const { scene, camera } = this, { breadth } = extent, style = scene.data.layers.ellipse;
    const drawn = vertices.length === 1 || (style && this.shows(style) && vertices.length <= mostDetails) ? vertices : [];
    const reaches = drawn.map((vertex) => scene.ellipse(vertex, camera) ?? [0, 0, 0]).map(([a, b, c]) => [a, Math.hypot(b, c)]);
    const wanted = Math.min((visible * breadth) / scene.typical, (largest * breadth) / Math.max(0, ...reaches.flat())) || 1;
    const magnification = roundDown(Math.max(1, wanted));
    drawn.forEach((vertex, k) => {
      // An ellipse longer than the whole scene would shrink that to a speck. It is framed when its point is chosen.
      if (drawn.length === 1 || Math.max(...reaches[k]) <= breadth) extent.add(scene.data.at[vertex], reaches[k].map((reach) => magnification * reach));
    });
    camera.fit(extent);
    this.trueScale = wanted * camera.scale;
    this.redraw();
  }

  showAll() {
    const vertices = [...Array(this.scene.data.framed).keys()];
    this.frame(this.extent(vertices), vertices);
    [this.whole, this.wholeScale] = [true, this.camera.scale];
  }

  /**
   * Brings some points into view, with their other places and their neighbours. A view that shows them clearly stays.
   * @param {number[]} points
   */
  reveal(points) {
    const neighbours = 25, pixelsEach = 3000; // enough to tell where a point is; and the room in which it stands out
    const { scene, camera } = this, extent = this.extent(points);
    if (points.length === 0) return;
    this.draw();
    const sparse = (this.painter?.visible.length ?? 0) <= (camera.width * camera.height) / pixelsEach;
    const held = points.every((point) => {
      const [a, b, c] = scene.ellipse(point, camera)?.map((value) => value * camera.scale * this.magnification) ?? [0, 0, 0];
      const [x, y] = [camera.x(scene.data.at[point]), camera.y(scene.data.at[point])], rival = scene.other("rivals", point);
      const [across, up] = [a, Math.hypot(b, c)].map((reach) => Math.max(reach, pointerReach));
      return camera.holds(x - across, y - up) && camera.holds(x + across, y + up) && (!rival || camera.holds(camera.x(rival), camera.y(rival)));
    });
    if (sparse && held) return;
    const first = scene.data.at[points[0]], radius = scene.radiusOf(first, neighbours);
    extent.add(first, [radius, radius]);
    this.frame(extent, points);
    this.whole = false;
    if (this.zoomed < 1 && points.length > 1) this.showAll();
  }

  /**
   * Zooms about a pixel, or else about the chosen point if that is in view, or else about the middle.
   * @type {(factor: number, x?: number, y?: number) => void}
   */
  zoom(factor, x, y) {
    const { camera, chosen, painter } = this, least = this.wholeScale / 16, most = 4; // pixels for each unit, to which places are rounded
    const [aboutX, aboutY] = chosen >= 0 && painter?.sees(chosen) ? [painter.x[chosen], painter.y[chosen]] : [camera.width / 2, camera.height / 2];
    const scale = clamp(camera.scale * factor, Math.min(least, camera.scale), Math.max(most, camera.scale));
    camera.zoom(scale / camera.scale, x ?? aboutX, y ?? aboutY);
    this.whole = false;
    this.redraw();
  }

  /**
   * Turns the scene, or pans it if it is flat or if that is asked.
   * @type {(right: number, down: number, pans: boolean) => void}
   */
  drag(right, down, pans) {
    const pixelsPerRadian = 150, { camera } = this;
    if (this.scene.solid && !pans) return this.face(camera.yaw - right / pixelsPerRadian, camera.pitch + down / pixelsPerRadian, false);
    camera.pan(right, down);
    this.whole = false;
    this.redraw();
  }

  /**
   * Turns the scene. A view of the whole stays one, and grows only if asked, since it would pulse during a drag.
   * @type {(yaw: number, pitch: number, grows: boolean) => void}
   */
  face(yaw, pitch, grows) {
    const { scale } = this.camera;
    this.camera.face(yaw, pitch);
    if (this.whole) this.showAll();
    if (!grows && this.camera.scale > scale) {
      this.trueScale *= scale / this.camera.scale;
      this.camera.scale = scale;
    }
    this.redraw();
  }

  /**
   * Returns the point whose mark, or whose other place, is nearest to a pixel and within reach, or -1.
   * @type {(x: number, y: number, reach: number) => number}
   */
  pointAt(x, y, reach) {
    const { painter } = this, { styles, marks } = this.scene.data;
    let nearest = -1;
    /** @type {(point: number, u: number, v: number) => void} */
    const consider = (point, u, v) => {
      const distance = Math.hypot(u - x, v - y);
      if (distance < reach && this.shows(styles[marks[point]])) [nearest, reach] = [point, distance];
    };
    painter?.visible.forEach((point) => consider(point, painter.x[point], painter.y[point]));
    painter?.rivals.forEach((rival) => consider(rival.point, rival.x, rival.y));
    return nearest;
  }

  /** @type {(x: number, y: number) => void} */
  hover(x, y) {
    const { tip, camera } = this, point = this.pointAt(x, y, pointerReach), gap = 12;
    tip.hidden = point < 0;
    if (point < 0) return;
    tip.textContent = this.scene.describe(point).join("\n");
    tip.style.left = clamp(x + gap, 0, camera.width - tip.offsetWidth) + "px";
    tip.style.top = (y > tip.offsetHeight + gap ? y - tip.offsetHeight - gap : y + 2 * gap) + "px";
  }

  /** @type {(x: number, y: number, reach: number) => void} */
  press(x, y, reach) {
    this.onChoose(this.scene.data.ids[this.pointAt(x, y, reach)]);
  }

  /**
   * Marks the point with an id, and says what is known of it. It reports whether this map has one.
   * @param {string | undefined} id
   */
  choose(id) {
    this.chosen = id === undefined ? -1 : (this.scene.pointOf.get(id) ?? -1);
    one(this.figure, ".chosen output", HTMLElement).textContent = this.chosen < 0 ? "" : this.scene.describe(this.chosen).join(" · ");
    this.redraw();
    return this.chosen >= 0;
  }

  /** @param {string[]} ids */
  pick(ids) {
    this.picked = this.scene.points(ids);
    this.redraw();
  }

  /** Draws once before the next frame, however often it is called. */
  redraw() {
    this.tip.hidden = true;
    this.pending ||= requestAnimationFrame(() => this.draw());
  }

  draw() {
    cancelAnimationFrame(this.pending);
    this.pending = 0;
    const { camera, chosen, magnification } = this, { data } = this.scene, layer = one(this.pane, "svg", SVGElement);
    const pen = clearCanvas(one(this.pane, "canvas", HTMLCanvasElement), camera.width, camera.height), labeller = new Labeller(layer, camera);
    layer.replaceChildren();
    drawAxes(pen, labeller, camera, data);
    const painter = (this.painter = new Painter(pen, this));
    painter.paint();
    if (chosen >= 0) addShape(layer, "circle", { class: "choice", cx: painter.x[chosen], cy: painter.y[chosen], r: 11, fill: "none", stroke: "#222", "stroke-width": 2 });
    this.decorate(layer, labeller);
    labelPoints(labeller, painter);

    const name = data.layers.ellipse?.name ?? "", key = this.keys.get(name);
    if (key) key.data = name + (magnification > 1 ? " ×" + magnification : "") + (painter.visible.length > mostDetails ? ", when zoomed in" : "");
    this.viewButtons.forEach((button, k) => (button.ariaPressed = String(camera.axes === squareViews[k].axes)));
  }
}
