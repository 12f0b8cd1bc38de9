// Search, filters, sorting and pages. Only one page of rows is ever in the document.
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Laying out more rows than this at once would stall the page.
const MAX_SHOWN = 1000;
const byName = new Intl.Collator("en", { numeric: true }).compare;
const grouped = (number) => number.toLocaleString("en");

// "232 → 174" counts as 174, and a cell with no number as NaN.
function numberIn(text) {
  return parseFloat(text.split("→").pop().replace(/,|at least/g, ""));
}

// As is_linkable in page_table.py: a name that is cut short, or stands for none, leads nowhere.
function linked(name, prefix) {
  if (!prefix || !name || name.length > 1500 || name === "(no setup)") return name;
  return element("a", { href: prefix + encodeURIComponent(name) }, name);
}

// A module opens on the plan of the row that leads to it, in a new tab too.
function aimLinks(root) {
  for (const link of root.querySelectorAll('td[data-title="Module"] > a')) {
    const plan = new URLSearchParams();
    for (const title of ["Setup", "Line", "Side"]) {
      const key = title.toLowerCase();
      const name = link.closest("tr").querySelector(`[data-title="${title}"]`)?.textContent || link.closest(`[data-${key}]`)?.dataset[key];
      if (name) plan.set(key, name);
    }
    if (plan.size) link.hash = plan;
  }
}

class Listing {
  constructor(root) {
    const { texts, rows } = JSON.parse(root.querySelector("script").textContent);
    this.rows = rows.map((row) => row.map((index) => texts[index]));
    this.found = this.rows;
    this.pageRows = this.usualRows = Number(root.dataset.pageRows);
    this.first = 0;
    this.headers = [...root.querySelectorAll("th")];
    this.body = root.querySelector("tbody");
    this.filters = [];
    this.search = element("input", { type: "search", placeholder: "Search", ariaLabel: "Search" });
    this.count = element("span", { ariaLive: "polite" });
    this.back = element("button", { onclick: () => this.turn(-1) }, "Previous");
    this.next = element("button", { onclick: () => this.turn(1) }, "Next");
    this.all = element("button", { onclick: () => this.showAll() }, "Show all");
    if (rows.length > 1) this.addSorting();
    if (rows.length > this.pageRows || root.id === "plans") {
      this.addControls(root.querySelector(".scroll"));
    }
    this.draw();
  }

  addSorting() {
    this.headers.forEach((header, column) => {
      const onclick = () => this.sort(column);
      header.replaceChildren(element("button", { onclick, title: "Sort" }, header.textContent));
    });
  }

  addControls(table) {
    const controls = element("div", { className: "controls" }, this.search);
    this.headers.forEach((header, column) => {
      if (!("filter" in header.dataset)) return;
      const values = [...new Set(this.rows.map((row) => row[column]))].sort(byName);
      const select = element("select", { ariaLabel: header.textContent });
      select.add(new Option(`${header.textContent}: all`, ""));
      for (const value of values) select.add(new Option(value, value));
      this.filters.push([column, select]);
      controls.append(select);
    });
    controls.oninput = () => this.find();
    table.before(controls);
    table.after(element("div", { className: "pager" }, this.count, this.all, this.back, this.next));
  }

  sort(column) {
    const header = this.headers[column];
    const isNumber = "number" in header.dataset;
    const descends = header.ariaSort ? header.ariaSort === "ascending" : isNumber;
    for (const other of this.headers) other.ariaSort = null;
    header.ariaSort = descends ? "descending" : "ascending";
    const compare = isNumber ? (a, b) => a - b : byName;
    const keyed = this.rows.map((row) => {
      const key = isNumber ? numberIn(row[column]) : row[column];
      return { row, key, isBlank: key === "" || Number.isNaN(key) };
    });
    // Blank cells come last either way.
    keyed.sort((a, b) =>
      a.isBlank || b.isBlank ? a.isBlank - b.isBlank : compare(a.key, b.key) * (descends ? -1 : 1),
    );
    this.rows = keyed.map(({ row }) => row);
    this.find();
  }

  find() {
    const words = this.search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const chosen = this.filters.filter(([, select]) => select.value);
    const wanted = chosen.map(([column, select]) => [column, select.value]);
    this.found = this.rows.filter(
      (row) =>
        wanted.every(([column, value]) => row[column] === value) &&
        words.every((word) => (row.searched ??= row.join("\n").toLowerCase()).includes(word)),
    );
    this.first = 0;
    if (this.found.length > MAX_SHOWN) this.pageRows = this.usualRows;
    this.draw();
  }

  showAll() {
    this.first = 0;
    this.pageRows = MAX_SHOWN;
    this.draw();
  }

  turn(pages) {
    this.first += pages * this.pageRows;
    this.draw();
  }

  draw() {
    const shown = this.found.slice(this.first, this.first + this.pageRows);
    const cell = (text, column) => {
      const { className, dataset } = this.headers[column];
      const made = element("td", { className }, linked(text, dataset.link));
      made.dataset.title = this.headers[column].textContent;
      made.toggleAttribute("data-long", ["name", "text"].includes(className) && text.length > 40);
      if (made.className === "share") made.style.setProperty("--share", text);
      return made;
    };
    this.body.replaceChildren(...shown.map((row) => element("tr", {}, ...row.map(cell))));
    aimLinks(this.body);
    const last = this.first + shown.length;
    const among = this.found.length < this.rows.length ? ` found in ${grouped(this.rows.length)}` : "";
    this.count.textContent = shown.length
      ? `${grouped(this.first + 1)} to ${grouped(last)} of ${grouped(this.found.length)}${among}`
      : "No row matches.";
    this.all.hidden = shown.length === this.found.length || this.found.length > MAX_SHOWN;
    this.back.disabled = this.first === 0;
    this.next.disabled = last >= this.found.length;
  }
}

for (const root of document.querySelectorAll(".listing[data-page-rows]")) new Listing(root);
aimLinks(document);
