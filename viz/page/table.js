// @ts-check

/** @typedef {{columns: string[], labels: number, doubtful: number}} Listing */

/** Rows on a page: few enough that the map stays on the screen with them. */
const pageRows = 10;

/** A PointTable shows a page of the points at a time, so that their number does not slow it. */
class PointTable {
  page = 0;
  /** The row that the reader chose, or -1. */
  chosen = -1;
  /** The column to sort by, or -1 for the given order; and 1 for ascending, or -1. */
  sortedBy = -1;
  direction = 1;
  /** The only ids to list, if a finding asks for that. @type {Set<string> | undefined} */
  only;
  /** Is told the id that the reader chose, and whether that was by stepping through the rows. @type {(id: string, stepping: boolean) => void} */
  onChoose = () => {};
  /** Is told the ids that the reader's search leaves, or none once it is cleared. @type {(ids: string[]) => void} */
  onSearch = () => {};

  /**
   * @param {Element} section
   * @param {Listing} listing
   */
  constructor(section, listing) {
    this.listing = listing;
    this.columns = listing.columns.map((column) => column.split("\n"));
    this.ids = this.columns[0];
    this.rowOf = new Map(this.ids.map((id, row) => [id, row]));
    /** All rows in the order asked for, and those of them that are listed. */
    this.order = this.listed = [...this.ids.keys()];
    this.element = section.appendChild(instantiate(one(section, "template", HTMLTemplateElement)));
    this.search = one(this.element, "input", HTMLInputElement);
    this.body = one(this.element, "tbody", HTMLTableSectionElement);
    this.headings = [...this.element.querySelectorAll("th")];
    this.previous = one(this.element, ".previous", HTMLButtonElement);
    this.next = one(this.element, ".next", HTMLButtonElement);
    this.all = one(this.element, ".all", HTMLButtonElement);
    this.listen();
    this.draw();
  }

  listen() {
    this.headings.forEach((heading, column) => {
      const name = heading.textContent ?? "";
      heading.replaceChildren();
      addButton(heading, name, () => this.sort(column));
    });
    this.search.addEventListener("input", () => this.find(this.search.value));
    this.search.addEventListener("keydown", ({ key }) => key === "Enter" && this.listed.length > 0 && this.onChoose(this.ids[this.listed[0]], false));
    this.all.onclick = () => this.find("");
    this.previous.onclick = () => this.turnTo(this.page - 1);
    this.next.onclick = () => this.turnTo(this.page + 1);
    this.body.addEventListener("keydown", (event) => {
      const step = { ArrowDown: 1, ArrowUp: -1, PageDown: pageRows, PageUp: -pageRows, End: Infinity, Home: -Infinity }[event.key];
      if (!step) return;
      const from = this.page * pageRows + [...this.body.rows].findIndex((row) => row.contains(document.activeElement));
      event.preventDefault();
      this.onChoose(this.ids[this.listed[clamp(from + step, 0, this.listed.length - 1)]], true);
    });
  }

  /**
   * Sorts by a column: upwards, then downwards, then back to the given order. Blanks come last either way.
   * @param {number} column
   */
  sort(column) {
    if (this.sortedBy !== column) [this.sortedBy, this.direction] = [column, 1];
    else if (this.direction > 0) this.direction = -1;
    else this.sortedBy = -1;
    const cells = this.columns[column], numbers = cells.map(Number), { compare } = new Intl.Collator("en", { numeric: true });
    /** @type {(a: number, b: number) => number} */
    const upwards = column < this.listing.labels ? (a, b) => compare(cells[a], cells[b]) : (a, b) => numbers[a] - numbers[b];
    this.order = [...this.ids.keys()];
    if (this.sortedBy >= 0) this.order.sort((a, b) => Number(cells[a] === "") - Number(cells[b] === "") || this.direction * upwards(a, b));
    this.filter();
  }

  /**
   * Searches all rows.
   * @param {string} text
   */
  find(text) {
    [this.search.value, this.only] = [text, undefined];
    this.filter();
    this.onSearch(text.trim() ? this.listed.map((row) => this.ids[row]) : []);
  }

  /**
   * Lists only some ids, or all.
   * @param {string[] | undefined} ids
   */
  restrict(ids) {
    [this.search.value, this.only] = ["", ids && new Set(ids)];
    this.filter();
  }

  /** Lists the rows that have the search's text in a column of words. In the given order, an id that is that very text comes first. */
  filter() {
    const { ids, only } = this, text = this.search.value.trim().toLowerCase(), words = this.columns.slice(0, this.listing.labels);
    this.listed = this.order.filter((row) => (only ? only.has(ids[row]) : words.some((cells) => cells[row].toLowerCase().includes(text))));
    const exact = text && this.sortedBy < 0 ? this.listed.findIndex((row) => ids[row].toLowerCase() === text) : -1;
    if (exact > 0) this.listed.unshift(...this.listed.splice(exact, 1));
    this.turnTo(0);
  }

  /** @param {number} page */
  turnTo(page) {
    this.page = page;
    this.draw();
  }

  /**
   * Marks the row with an id and turns to it, even if a search hid it. It reports whether there is one.
   * @param {string | undefined} id
   */
  choose(id) {
    const focused = this.body.contains(document.activeElement);
    this.chosen = id === undefined ? -1 : (this.rowOf.get(id) ?? -1);
    if (this.chosen >= 0 && !this.listed.includes(this.chosen)) this.find("");
    this.turnTo(this.chosen < 0 ? this.page : Math.floor(this.listed.indexOf(this.chosen) / pageRows));
    if (focused) this.focus();
    return this.chosen >= 0;
  }

  /** Gives the chosen row the focus. */
  focus() {
    const button = this.body.querySelector("[aria-current] button");
    if (button instanceof HTMLElement) button.focus();
  }

  draw() {
    const { listed, ids } = this, first = this.page * pageRows, rows = listed.slice(first, first + pageRows);
    this.body.replaceChildren();
    for (const row of rows) {
      const line = this.body.insertRow();
      line.classList.toggle("doubtful", row < this.listing.doubtful);
      if (row === this.chosen) line.ariaCurrent = "true";
      line.onclick = () => this.onChoose(ids[row], false);
      this.columns.forEach((cells, column) => {
        const cell = line.insertCell();
        cell.classList.toggle("label", column < this.listing.labels);
        (column === 0 ? cell.appendChild(document.createElement("button")) : cell).textContent = cells[row];
      });
    }
    this.headings.forEach((heading, column) => (heading.ariaSort = column !== this.sortedBy ? null : this.direction > 0 ? "ascending" : "descending"));
    this.previous.disabled = first === 0;
    this.next.disabled = first + pageRows >= listed.length;
    this.previous.hidden = this.next.hidden = listed.length <= pageRows;
    this.all.hidden = listed.length === ids.length;
    const among = this.only ? " that the finding names" : listed.length < ids.length ? " that match" : "";
    one(this.element, "output", HTMLElement).textContent = rows.length ? `${first + 1} to ${first + rows.length} of ${listed.length}${among}` : "Nothing matches.";
  }
}
