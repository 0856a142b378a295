// @ts-check

/** How much a button, a key or a double click zooms. */
const zoomStep = 2;

/**
 * Lets a mouse, a pen or fingers move a map and choose its points.
 * @param {HTMLElement} pane
 * @param {LiveMap} map
 */
function addPointerGestures(pane, map) {
  const slack = 6; // pixels that a click or a tap may move
  /** Where each pointer that is down was last. @type {Map<number, number[]>} */
  const held = new Map();
  let moved = 0;
  /** @param {MouseEvent} event */
  const place = ({ clientX, clientY }) => {
    const { left, top } = pane.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  pane.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    held.set(event.pointerId, place(event));
    moved = held.size > 1 ? Infinity : 0;
    pane.setPointerCapture(event.pointerId);
  });
  pane.addEventListener("pointermove", (event) => {
    const [x, y] = place(event), last = held.get(event.pointerId);
    if (!last) return map.hover(x, y);
    const [right, down] = [x - last[0], y - last[1]], other = [...held].find(([id]) => id !== event.pointerId)?.[1];
    if (moved + Math.hypot(right, down) <= slack) return;
    held.set(event.pointerId, [x, y]);
    moved = Infinity;
    if (!other) return map.drag(right, down, event.shiftKey);
    const [before, after] = [last, [x, y]].map(([u, v]) => Math.max(1, Math.hypot(u - other[0], v - other[1])));
    map.drag(right / 2, down / 2, true);
    map.zoom(after / before, (x + other[0]) / 2, (y + other[1]) / 2);
  });
  pane.addEventListener("pointerup", (event) => {
    const [x, y] = place(event);
    if (!held.delete(event.pointerId)) return;
    pane.focus({ preventScroll: true });
    if (moved === 0) map.press(x, y, event.pointerType === "touch" ? fingerReach : pointerReach);
  });
  pane.addEventListener("pointercancel", (event) => held.delete(event.pointerId));
  pane.addEventListener("pointerleave", () => map.hover(NaN, NaN));
  pane.addEventListener("dblclick", (event) => map.zoom(event.shiftKey ? 1 / zoomStep : zoomStep, place(event)[0], place(event)[1]));
  pane.addEventListener("wheel", (event) => {
    // The wheel scrolls the page until the map has the focus. A pinch on a touchpad comes with the Ctrl key.
    if (!event.ctrlKey && !event.metaKey && document.activeElement !== pane) return;
    const pixelsPerLine = 30, pixelsPerDoubling = event.ctrlKey ? 100 : 250;
    event.preventDefault();
    map.zoom(2 ** clamp((-event.deltaY * (event.deltaMode ? pixelsPerLine : 1)) / pixelsPerDoubling, -1, 1), place(event)[0], place(event)[1]);
  }, { passive: false });
}

/**
 * Lets the keyboard do the same.
 * @param {HTMLElement} pane
 * @param {LiveMap} map
 */
function addKeyGestures(pane, map) {
  pane.addEventListener("keydown", (event) => {
    const { width, height } = map.camera, turns = map.scene.solid && !event.shiftKey;
    const step = turns ? 20 : -60; // pixels of a drag; an arrow looks its way, so the picture moves against it
    /** @type {(right: number, down: number) => () => void} */
    const drag = (right, down) => () => map.drag(right * step, down * step, !turns);
    const [zoomIn, zoomOut] = [zoomStep, 1 / zoomStep].map((factor) => () => map.zoom(factor));
    const act = {
      ArrowLeft: drag(-1, 0), ArrowRight: drag(1, 0), ArrowUp: drag(0, -1), ArrowDown: drag(0, 1),
      "+": zoomIn, "=": zoomIn, "-": zoomOut, 0: () => map.showAll(),
      Enter: () => map.press(width / 2, height / 2, Infinity), Escape: () => map.onChoose(undefined),
    }[event.key];
    if (!act || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    act();
  });
}
