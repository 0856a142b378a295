// @ts-check

/** How many pixels from a mark still count as on it. */
const pointerReach = 14, fingerReach = 24;

/** A LiveMap shows a scene that can be zoomed, panned and, in three dimensions, turned. */
class LiveMap {
  /** The point that the reader chose, or -1. */
  chosen = -1;
  /** The points that a search or one finding picks out. @type {number[]} */
  picked = [];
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
    this.camera = new Viewpoint(this.scene, (style) => this.shows(style));

    this.figure = instantiate(one(document, "#map", HTMLTemplateElement));
    this.pane = one(this.figure, ".pane", HTMLElement);
    this.tip = one(this.figure, ".tip", HTMLElement);
    addLegend(one(this.figure, ".legend", HTMLElement), this);
    this.viewButtons = this.addControls();
    before.before(this.figure);
    this.shapePane();
    new ResizeObserver(() => this.resize()).observe(this.pane);
    this.resize();
  }

  /** Fills in the caption and the buttons, and returns those of the square views. */
  addControls() {
    const { figure, pane, scene } = this, { title, note, axes } = scene.data;
    const drag = scene.solid ? "Drag to turn; with Shift or two fingers, to pan." : "Drag to pan.";
    one(figure, "figcaption b", HTMLElement).textContent = title;
    one(figure, "figcaption span", HTMLElement).textContent = note;
    one(figure, ".status .note", HTMLElement).textContent = `${drag} Pinch to zoom, or click and then scroll. Click the legend to switch layers.`;
    pane.ariaLabel = `${title}. The arrow keys move the map, plus and minus zoom, 0 shows all, and Enter chooses the point nearest the middle.`;
    one(figure, ".in", HTMLElement).onclick = () => this.zoom(zoomStep);
    one(figure, ".out", HTMLElement).onclick = () => this.zoom(1 / zoomStep);
    one(figure, ".whole", HTMLElement).onclick = () => this.showAll();
    addPointerGestures(pane, this);
    addKeyGestures(pane, this);
    return (scene.solid ? squareViews : []).map((view) =>
      addButton(one(figure, ".views", HTMLElement), view.map((k) => axes[k]).join("–"), () => this.face(view)));
  }

  /** Makes the pane as tall as the scene needs, and leaves room for the table below it. */
  shapePane() {
    const { low, high } = this.camera.extent(this.scene.framed), tallest = 600; // pixels
    const share = this.scene.solid ? 1 : clamp((high[1] - low[1]) / (high[0] - low[0]) + 0.1 || 0, this.scene.data.axes.length > 1 ? 0.5 : 0.2, 1.1);
    Object.assign(this.pane.style, { aspectRatio: String(1 / share), maxHeight: `min(${tallest}px, 70vh)` });
  }

  resize() {
    const { clientWidth: width, clientHeight: height } = this.pane;
    if (width === 0 || (width === this.camera.width && height === this.camera.height)) return; // in print it has no size
    Object.assign(this.camera, { width, height });
    if (this.camera.whole) this.camera.frameAll();
    this.draw();
  }

  /** @param {Style} style */
  shows(style) {
    return !this.hidden.has(style.name);
  }

  showAll() {
    this.camera.frameAll();
    this.redraw();
  }

  /** @param {number[]} axes */
  face(axes) {
    this.camera.face(axes);
    if (this.camera.whole) this.camera.frameAll();
    this.redraw();
  }

  /**
   * Brings some points into view. A view that shows them clearly stays.
   * @param {number[]} points
   */
  reveal(points) {
    const { camera, scene } = this, pixelsEach = 3000; // the room in which a point stands out
    const inView = scene.data.ids.filter((_, point) => camera.holds(camera.x(scene.data.at[point]), camera.y(scene.data.at[point])));
    if (inView.length > (camera.width * camera.height) / pixelsEach || !points.every((point) => camera.holdsPoint(point))) camera.framePoints(points);
    this.redraw();
  }

  /**
   * Zooms about a pixel, or else about the chosen point if that is in view, or else about the middle.
   * @type {(factor: number, x?: number, y?: number) => void}
   */
  zoom(factor, x, y) {
    const { camera } = this, chosen = this.scene.data.at[this.chosen];
    const about = chosen && camera.holds(camera.x(chosen), camera.y(chosen)) ? chosen : camera.centre;
    camera.zoom(factor, x ?? camera.x(about), y ?? camera.y(about));
    this.redraw();
  }

  /**
   * Turns the scene, or pans it if it is flat or if that is asked.
   * @type {(right: number, down: number, pans: boolean) => void}
   */
  drag(right, down, pans) {
    const pixelsPerRadian = 150;
    if (this.scene.solid && !pans) this.camera.turn(right / pixelsPerRadian, down / pixelsPerRadian);
    else this.camera.pan(right, down);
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
    const { camera, chosen } = this, { magnification } = camera, { data } = this.scene, layer = one(this.pane, "svg", SVGElement);
    const pen = clearCanvas(one(this.pane, "canvas", HTMLCanvasElement), camera.width, camera.height), labeller = new Labeller(layer, camera);
    layer.replaceChildren();
    drawAxes(pen, labeller, camera, data);
    const painter = (this.painter = new Painter(pen, this));
    painter.paint();
    if (chosen >= 0) addShape(layer, "circle", { class: "choice", cx: painter.x[chosen], cy: painter.y[chosen], r: 11, fill: "none", stroke: "#222", "stroke-width": 2 });
    this.decorate(layer, labeller);
    labelPoints(labeller, painter);

    const times = this.figure.querySelector(".times"), drawsEllipses = painter.visible.length <= mostDetails || chosen >= 0;
    if (times) times.textContent = magnification > 1 && drawsEllipses ? "×" + magnification : "";
    this.viewButtons.forEach((button, k) => (button.ariaPressed = String(camera.axes === squareViews[k])));
  }
}
