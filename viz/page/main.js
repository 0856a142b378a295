// @ts-check

/**
 * Links the maps and the table both ways.
 * @param {LiveMap[]} maps
 * @param {PointTable | undefined} table
 */
function linkChoices(maps, table) {
  /** Returns the map that has the id, if any. @param {string | undefined} id */
  function choose(id) {
    const listed = table?.choose(id), having = maps.filter((map) => map.choose(id));
    for (const map of maps) one(map.figure, ".chosen button", HTMLElement).hidden = !listed || map.chosen < 0;
    return having.at(0);
  }
  for (const map of maps) {
    map.onChoose = choose;
    one(map.figure, ".chosen button", HTMLElement).onclick = () => table?.focus();
  }
  if (!table) return;
  table.onChoose = (id, stepping) => {
    const map = choose(id);
    map?.reveal([map.chosen]);
    if (!stepping) map?.pane.scrollIntoView({ block: "nearest" });
  };
}

/**
 * Gives each finding a button that picks out its points, and lets a search do the same.
 * @param {{element: Element, ids: string[]}[]} findings
 * @param {LiveMap[]} maps
 * @param {PointTable | undefined} table
 */
function linkFindings(findings, maps, table) {
  /** @type {HTMLElement[]} */
  const buttons = [];
  /** @type {(ids: string[], pressed?: HTMLElement) => void} */
  const pick = (ids, pressed) => {
    for (const map of maps) map.pick(ids);
    for (const button of buttons) button.ariaPressed = String(button === pressed);
  };
  for (const { element, ids } of findings) {
    const having = maps.filter((map) => map.scene.points(ids).length > 0), listed = ids.some((id) => table?.rowOf.has(id));
    if (having.length === 0 && !listed) continue;
    const text = `Show ${ids.length === 1 ? "it" : `these ${ids.length}`} ${having.length ? "on the map" : "in the table"}`;
    const button = addButton(element, text, () => {
      const released = button.ariaPressed === "true";
      table?.restrict(listed && !released ? ids : undefined);
      if (released) return pick([]);
      pick(ids, button);
      for (const map of having) map.reveal(map.picked);
      (having.at(0)?.pane ?? table?.element)?.scrollIntoView({ block: "nearest" });
    });
    button.ariaPressed = "false";
    buttons.push(button);
  }
  // To pick out more than can be told apart would only paint the map over.
  if (table) table.onSearch = (ids) => pick(ids.length <= mostShapes ? ids : []);
}

async function start() {
  /** @type {{element: Element, ids: string[]}[]} */
  const findings = [];
  for (const element of document.querySelectorAll(".finding")) findings.push({ element, ids: (await readData(element, "script")) ?? [] });
  const section = document.querySelector("#points"), listing = section && (await readData(section, "script"));
  const figures = [...document.querySelectorAll("figure:has(> .scene)")];
  const data = await Promise.all(figures.map((figure) => Promise.all([readData(figure, ".scene"), readData(figure, ".stops")])));

  const maps = data.map(([scene, stops], k) => {
    const map = new LiveMap(figures[k], scene, findings.flatMap(({ ids }) => ids));
    if (stops) addSlider(map, stops);
    return map;
  });
  const table = section ? new PointTable(section, listing) : undefined;
  linkChoices(maps, table);
  linkFindings(findings, maps, table);
  // Only now do the static parts give way, so that they stay in a browser that fails at any of the above.
  document.body.classList.add("scripted");
  return { maps, table };
}

const started = start();
