// Rows of packages: a size implies SMD, changed rows are marked, and /new tries them out at once.
for (const form of document.querySelectorAll(".package-form")) {
  const boxes = (row) => [...row.querySelectorAll("[name=mounting], .size input")];
  const mark = (row) => {
    const [mounting, ...sizes] = boxes(row);
    for (const size of sizes) size.readOnly = !["", "smd"].includes(mounting.value);
    const before = row.querySelector("[name=row]").value.split(" ").slice(1).map(decodeURIComponent);
    row.classList.toggle("changed", boxes(row).some((box, n) => box.value.trim() !== before[n]));
  };

  let timer, asked;
  const tryOut = async () => {
    const shown = form.querySelector(".trial b");
    const mine = (asked = fetch(form.dataset.trial, { method: "POST", body: new FormData(form) }));
    // Saving gives the answer too, and explains what went wrong.
    const { answers, figures } = await mine.then((response) => response.json()).catch(() => ({}));
    if (mine === asked) shown.textContent = answers ? `Once saved: ${figures}.` : "";
  };
  const changed = (row) => {
    mark(row);
    clearTimeout(timer);
    if (form.dataset.trial) timer = setTimeout(tryOut, 600);
  };

  form.oninput = ({ target }) => {
    const row = target.closest("tr");
    const [mounting, ...sizes] = boxes(row);
    const hasSize = sizes.some((size) => size.value.trim());
    const canBeBlank = mounting.options[0].value === "";
    if (sizes.includes(target) && canBeBlank) mounting.value = hasSize ? "smd" : "";
    changed(row);
  };
  form.addEventListener("submit", () => clearTimeout(timer));
  for (const button of form.querySelectorAll("button.use")) {
    button.hidden = false;
    button.onclick = () => {
      const row = button.closest("tr");
      const values = ["smd", button.dataset.length, button.dataset.width];
      values.forEach((value, n) => (boxes(row)[n].value = value));
      boxes(row)[0].dispatchEvent(new Event("input", { bubbles: true }));
    };
  }
  for (const row of form.querySelectorAll("tr:has([name=row])")) mark(row);
}
