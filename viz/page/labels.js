// @ts-check

/** @type {(a: Box, b: Box) => boolean} */
const overlap = (a, b) => a.left < b.left + b.width && b.left < a.left + a.width && a.top < b.top + b.height && b.top < a.top + a.height;

const ruler = clearCanvas(document.createElement("canvas"), 1, 1);

/** The height of a line of the font that report.css gives a pane, with a pixel to spare. */
const labelHeight = 15;

/** A Labeller writes on a pane, so that no text covers another or leaves the pane. */
class Labeller {
  /** @type {Box[]} */
  texts = [];
  /** @type {Box[]} */
  marks = [];

  /**
   * @param {Element} layer
   * @param {Camera} camera
   */
  constructor(layer, camera) {
    this.layer = layer;
    this.camera = camera;
  }

  /**
   * Keeps labels off a mark.
   * @type {(x: number, y: number, radius: number) => void}
   */
  avoid(x, y, radius) {
    this.marks.push({ left: x - radius, top: y - radius, width: 2 * radius, height: 2 * radius });
  }

  /**
   * Writes at the first free one of the top left corners that a function gives for the text's width, and reports
   * whether there was one. Only a strong text may cover a mark, and only if it must.
   * @param {string} text
   * @param {"tick" | "name" | "strong"} kind
   * @param {(width: number) => number[][]} corners
   */
  write(text, kind, corners) {
    ruler.font = `${kind === "strong" ? "bold " : ""}12px "Liberation Sans", Arial, Helvetica, sans-serif`;
    const width = ruler.measureText(text).width + 3;
    const boxes = corners(width).map(([left, top]) => ({ left, top, width, height: labelHeight }));
    /** @type {(box: Box, taken: Box[]) => boolean} */
    const clear = (box, taken) => !taken.some((other) => overlap(box, other));
    const open = boxes.filter((box) => this.camera.holds(box.left, box.top) && this.camera.holds(box.left + width, box.top + labelHeight) && clear(box, this.texts));
    const box = open.find((box) => clear(box, this.marks)) ?? (kind === "strong" ? open[0] : undefined);
    if (!box) return false;
    this.texts.push(box);
    addShape(this.layer, "text", { class: kind, x: box.left + 1.5, y: box.top + labelHeight - 3.5 }).textContent = text;
    return true;
  }

  /**
   * Writes beside a mark, if there is room.
   * @param {string} text
   * @param {"name" | "strong"} kind
   * @param {number} x
   * @param {number} y
   * @param {number} radius
   */
  label(text, kind, x, y, radius) {
    const gap = radius + 0.5, [above, level, below] = [y - gap - labelHeight, y - labelHeight / 2, y + gap];
    /** @param {number} width */
    const centred = (width) => clamp(x - width / 2, 0, this.camera.width - width - 1);
    const written = this.write(text, kind, (width) => {
      const [before, middle, after] = [x - gap - width, centred(width), x + gap];
      return [[after, level], [before, level], [middle, above], [middle, below], [after, above], [before, above], [after, below], [before, below]];
    });
    if (written || kind !== "strong") return;
    this.write(text, kind, (width) => [1, 2, 3].flatMap((lines) => [[centred(width), above - lines * labelHeight], [centred(width), below + lines * labelHeight]]));
  }
}

/**
 * Cuts an id that would take much of a map.
 * @param {string} id
 */
function shorten(id) {
  const longest = 24, letters = [...id];
  return letters.length > longest ? letters.slice(0, longest - 1).join("") + "…" : id;
}

/**
 * Names the points of a picture, the most important first. In a crowd it names only those that stand out.
 * @param {Labeller} labeller
 * @param {Painter} painter
 */
function labelPoints(labeller, { map, data, visible, rivals, ringShrink, x, y }) {
  const mostInCrowd = 30, pixelsEach = data.landmarks ? 15000 : 1500; // an atom's id is long, and the chain must show too
  const crowded = visible.length > (map.camera.width * map.camera.height) / pixelsEach, labelled = new Set();
  /** @type {(letters: string) => number[]} */
  const judged = (letters) => visible.filter((point) => letters.includes(data.verdicts[point]));
  /** Each kind of point, with the radius of its marks in pixels. @type {{points: number[], radius: number, kind: "name" | "strong"}[]} */
  const ranks = [
    { points: map.chosen < 0 ? [] : [map.chosen], radius: 12, kind: "strong" },
    { points: map.picked, radius: 11 * ringShrink, kind: "strong" },
    { points: map.named, radius: 11 * ringShrink, kind: "name" },
    { points: judged("mf"), radius: 7.5 * ringShrink, kind: "name" },
    { points: judged("a"), radius: 7, kind: "name" },
    { points: crowded ? [] : visible, radius: 4.5 * ringShrink, kind: "name" },
  ];
  for (const rank of ranks) {
    rank.points = rank.points.filter((point) => !labelled.has(point) && map.camera.holds(x[point], y[point]) && map.shows(data.styles[data.marks[point]]));
    if (crowded && rank.points.length > mostInCrowd) rank.points = [];
    for (const point of rank.points) {
      labelled.add(point);
      labeller.avoid(x[point], y[point], rank.radius);
    }
  }
  for (const rival of rivals) labeller.avoid(rival.x, rival.y, 4);
  for (const { points, radius, kind } of ranks) {
    for (const point of points) {
      labeller.label(shorten(data.ids[point]), kind, x[point], y[point], radius);
      const rival = point === map.chosen && rivals.find((other) => other.point === point);
      if (rival) labeller.label("or here", "strong", rival.x, rival.y, 8);
    }
  }
  for (const [key, name] of Object.entries(data.landmarks ?? {})) {
    const point = Number(key);
    if (!labelled.has(point) && map.camera.holds(x[point], y[point])) labeller.label(name, "name", x[point], y[point], 4);
  }
}
