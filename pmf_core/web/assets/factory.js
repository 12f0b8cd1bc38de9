// Spare rows come with the page, so that a draft finds its boxes again. They show one at a time.
for (const button of document.querySelectorAll("button.more")) {
  const section = button.closest("section");
  const spares = [...section.querySelectorAll("[data-spare]")];
  const isTyped = (box) => box.value !== (box.defaultValue ?? "");
  const tidy = () => {
    for (const row of spares) row.hidden &&= ![...row.querySelectorAll("input, select")].some(isTyped);
    button.disabled = !spares.some((row) => row.hidden);
    if (button.disabled) button.textContent = "Save these rows to add more";
  };
  for (const row of spares) row.hidden = true;
  section.addEventListener("input", tidy);
  button.hidden = false;
  button.onclick = () => {
    const row = spares.find((spare) => spare.hidden);
    row.hidden = false;
    [...row.querySelectorAll("input")].find((box) => !box.value).focus();
    tidy();
  };
}
addEventListener("input", ({ target }) => target.classList.remove("example"));
