// A form with data-waiting says so while its answer is worked out, and is not sent twice.
addEventListener("submit", (event) => {
  const form = event.target;
  if (!form.dataset.waiting || event.defaultPrevented) return;
  if (form.ariaBusy) return event.preventDefault();
  form.ariaBusy = "true";
  form.after(element("p", { className: "waiting", role: "status" }, form.dataset.waiting));
});

// Back must show what is true now, to whoever is signed in now, with the boxes that belong to it.
addEventListener("pagehide", ({ persisted }) => (document.body.hidden = persisted));
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
for (const form of document.forms) form.autocomplete = "off";
// The answer to a form takes the address of the form's page, so that reloading sends nothing again.
if (document.body.dataset.address) history.replaceState(null, "", document.body.dataset.address);

// A search goes to an address without its empty fields. Ids stay as the address has them, since a
// form would change their line ends.
for (const form of document.querySelectorAll(".paged .controls")) {
  form.onsubmit = (event) => {
    event.preventDefault();
    const table = form.closest(".paged").id;
    const address = new URL(location);
    address.hash = table;
    address.searchParams.delete(`${table}.page`);
    for (const { name, value } of form.querySelectorAll("[type=search], select")) {
      if (value) address.searchParams.set(name, value);
      else address.searchParams.delete(name);
    }
    location.assign(address);
  };
  sendOnChoosing(form);
}

// By keyboard each arrow key is a change, so there the form's button sends it.
function sendOnChoosing(form) {
  let isPointing = false;
  form.addEventListener("pointerdown", () => (isPointing = true));
  form.addEventListener("keydown", () => (isPointing = false));
  form.addEventListener("change", ({ target }) => isPointing && target.matches("select") && form.requestSubmit());
}
