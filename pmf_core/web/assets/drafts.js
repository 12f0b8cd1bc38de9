// What is typed into a form with data-draft stays in this tab until it is saved or discarded.
// It is kept by row: an element with data-row, or else the whole form.
{
  const drafts = JSON.parse(sessionStorage.drafts ?? "{}");
  const keep = () => (sessionStorage.drafts = JSON.stringify(drafts));
  const ROW = "form[data-draft], form[data-draft] [data-row]";
  const within = (row, selector) => [...row.querySelectorAll(selector)].filter((box) => box.closest(ROW) === row);
  const keyOf = (row) => JSON.stringify([row.closest("form").dataset.draft, row.dataset.row]);
  const isTick = (box) => ["checkbox", "radio"].includes(box.type);
  const valueOf = (box) => (isTick(box) ? box.checked : box.value);
  const boxesOf = (row) => {
    const counts = {};
    const boxes = within(row, ":is(input, select, textarea)[name]:not([type=hidden], [type=file], [type=password])");
    return boxes.map((box) => [`${box.name} ${isTick(box) ? box.value : (counts[box.name] = -~counts[box.name])}`, box]);
  };
  const rows = [...document.querySelectorAll(ROW)];
  const served = new Map(rows.flatMap(boxesOf).map(([, box]) => [box, valueOf(box)]));
  const thingOf = (seen) => JSON.parse(seen)[0];

  const record = (row) => {
    const typed = {};
    for (const [id, box] of boxesOf(row)) {
      // A refused form comes back with the typed values, which are no more saved than before.
      const [value, was] = [valueOf(box), drafts[keyOf(row)]?.typed[id]?.was ?? served.get(box)];
      const label = box.ariaLabel || box.labels[0]?.firstChild.textContent.trim() || box.name;
      const text = isTick(box) ? (value ? "yes" : "no") : (box.selectedOptions?.[0]?.text ?? value);
      if (value !== was) typed[id] = { value, was, said: `${label}: ${text || "empty"}` };
    }
    const seen = within(row, "[name=seen]").map((field) => field.value);
    drafts[keyOf(row)] = { typed, seen, page: location.pathname + location.search };
    if (!Object.keys(typed).length) delete drafts[keyOf(row)];
    keep();
  };
  const fill = (row, draft, which) => {
    const boxes = boxesOf(row).filter(([id]) => id in draft.typed);
    for (const [id, box] of boxes) box[isTick(box) ? "checked" : "value"] = draft.typed[id][which];
    boxes[0]?.[1].dispatchEvent(new CustomEvent("input", { bubbles: true, detail: "draft" }));
  };

  for (const [key, draft] of Object.entries(drafts)) {
    if (draft.sent && draft.sent === document.querySelector("[data-done]")?.dataset.done) delete drafts[key];
    // Whoever has been told of a colleague's change is not asked about it again.
    for (const { value } of draft.sent ? document.querySelectorAll("#conflict [name=seen]") : []) {
      draft.seen = draft.seen.map((seen) => (thingOf(seen) === thingOf(value) ? value : seen));
    }
  }
  keep();
  const restored = rows.filter((row) => keyOf(row) in drafts);
  for (const row of restored) {
    const draft = drafts[keyOf(row)];
    fill(row, draft, "value");
    row.closest("details")?.setAttribute("open", "");
    for (const field of within(row, "[name=seen]")) {
      field.dataset.served = field.value;
      field.value = draft.seen.find((seen) => thingOf(seen) === thingOf(field.value)) ?? field.value;
    }
  }

  const note = document.querySelector("#drafts");
  const tell = () => {
    const items = Object.entries(drafts).map(([key, { typed, page }]) => {
      const said = Object.values(typed).map((box) => box.said).join("; ");
      return element("li", {}, rows.some((row) => keyOf(row) === key) ? said : element("a", { href: page }, said));
    });
    note.querySelector("ul").replaceChildren(...items);
    note.hidden = !items.length;
  };
  if (note) {
    tell();
    note.querySelector("button").onclick = () => {
      for (const row of rows) if (keyOf(row) in drafts) fill(row, drafts[keyOf(row)], "was");
      for (const field of document.querySelectorAll("[data-served]")) field.value = field.dataset.served;
      for (const key in drafts) delete drafts[key];
      keep();
      tell();
    };
  }

  addEventListener("input", ({ target, detail }) => detail !== "draft" && target.closest(ROW) && record(target.closest(ROW)));
  // The server names this mark once it has saved the form, and only then are its drafts dropped.
  addEventListener("submit", ({ target: form, defaultPrevented }) => {
    if (!form.dataset.draft || defaultPrevented) return;
    const mark = form.elements.sent ?? form.appendChild(element("input", { type: "hidden", name: "sent" }));
    mark.value = Math.random();
    for (const row of rows) if (form.contains(row) && keyOf(row) in drafts) drafts[keyOf(row)].sent = mark.value;
    keep();
  });
}
