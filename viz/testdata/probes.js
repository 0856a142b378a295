// What a reader would see of a report, for the tests in a browser. Places are pixels of the window.

var faults = [];
addEventListener("error", (event) => faults.push(event.message));

var drawn = async () => {
  if (typeof started !== "undefined") await started;
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
};

/** @param {string} selector */
var all = (selector) => [...document.querySelectorAll(selector)].filter((element) => element.checkVisibility());

/** @param {string} selector */
var texts = (selector) => all(selector).map((element) => element.textContent);

/** @type {(selector: string, text?: string) => Element | undefined} */
var showing = (selector, text) => all(selector).find((element) => text === undefined || element.textContent === text);

/** @param {Element} element */
var middle = (element) => ((box) => [box.x + box.width / 2, box.y + box.height / 2])(element.getBoundingClientRect());

/** The ids on the table's page. */
var listed = () => texts("#points tbody td:first-child");

/** The place that the ticks give to a pair of coordinates. @type {(x: number, y: number) => number[]} */
var byTicks = (x, y) => {
  const pane = showing(".pane").getBoundingClientRect(), ticks = all(".tick").filter((tick) => !isNaN(Number(tick.textContent)));
  const along = ticks.filter((tick) => middle(tick)[1] > pane.bottom - 12 && middle(tick)[0] > pane.left + 30);
  const beside = ticks.filter((tick) => tick.getBoundingClientRect().left < pane.left + 6 && middle(tick)[1] < pane.bottom - 12);
  return [along, beside].map((row, axis) => {
    const [[u, from], [v, to]] = [row.at(0), row.at(-1)].map((tick) => [Number(tick.textContent), middle(tick)[axis]]);
    return from + (([x, y][axis] - u) * (to - from)) / (v - u);
  });
};

/** The places on the map's canvas that have a colour, or a pale tint of it. @param {string} colour */
var inks = (colour) => {
  const canvas = showing(".pane canvas"), box = canvas.getBoundingClientRect(), places = [];
  const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const [r, g, b] = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  for (let k = 0; k < data.length; k += 4) {
    if (data[k + 3] > 90 && Math.abs(data[k] - r) + Math.abs(data[k + 1] - g) + Math.abs(data[k + 2] - b) < 30) {
      places.push([box.x + ((k / 4) % width) / devicePixelRatio, box.y + Math.floor(k / 4 / width) / devicePixelRatio]);
    }
  }
  return places;
};

/** @type {(place: number[], colour: string, reach?: number) => boolean} */
var inked = ([x, y], colour, reach = 3) => inks(colour).some(([u, v]) => Math.hypot(u - x, v - y) <= reach);

/** Whether a colour comes within three pixels of the map's edge. @param {string} colour */
var clipped = (colour) => {
  const { left, top, right, bottom } = showing(".pane").getBoundingClientRect();
  return inks(colour).some(([x, y]) => Math.min(x - left, y - top, right - x, bottom - y) < 3);
};

/** The texts on the map that cover another, or leave it. */
var collisions = () => {
  const pane = showing(".pane").getBoundingClientRect(), labels = all(".pane text"), boxes = labels.map((label) => label.getBBox());
  const meet = (a, b) => a !== b && a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
  const leaves = (a) => a.x < 0 || a.y < 0 || a.x + a.width > pane.width || a.y + a.height > pane.height;
  return labels.filter((_, k) => leaves(boxes[k]) || boxes.some((other) => meet(boxes[k], other))).map((label) => label.textContent);
};
