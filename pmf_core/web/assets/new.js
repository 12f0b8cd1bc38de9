// /new: files dropped anywhere on the page, boxes that plan again, and the progress of storing.
for (const form of document.querySelectorAll(".drop")) {
  const input = form.elements.files;
  const fault = form.querySelector(".fault");
  const send = () => {
    const files = [...input.files];
    const [mostBytes, mostFiles] = [Number(form.dataset.mostBytes), Number(form.dataset.mostFiles)];
    // A browser that is refused in the middle of sending shows no page at all.
    const isTooLarge = files.reduce((bytes, file) => bytes + file.size, 0) > mostBytes;
    const [tooMany, tooLarge] = input.multiple
      ? [`A board can have at most ${mostFiles} files. Choose fewer.`, `A board's files can have ${mostBytes / 1e6} MB together. In place of a large design file, give its placement file and BOM.`]
      : ["Drop one file at a time.", `This file can have ${mostBytes / 1e6} MB. Export fewer rows.`];
    refuse((files.length > mostFiles && tooMany) || (isTooLarge && tooLarge));
    if (files.length && fault.hidden) form.requestSubmit();
  };
  const refuse = (why) => {
    [fault.hidden, fault.textContent] = [!why, why || ""];
    if (why) input.value = "";
    form.scrollIntoView({ block: "nearest" });
  };
  form.querySelector("button").hidden = true;
  input.onchange = send;

  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  const show = (isOver) => document.body.classList.toggle("dragging", isOver);
  addEventListener("dragover", (event) => hasFiles(event) && (event.preventDefault(), show(true)));
  addEventListener("dragleave", (event) => event.relatedTarget || show(false));
  addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    show(false);
    if ([...event.dataTransfer.items].some((item) => item.webkitGetAsEntry()?.isDirectory)) {
      return refuse("That is a folder. Drop the files in it, or pack an ODB++ folder as a ZIP file.");
    }
    input.files = event.dataTransfer.files;
    send();
  });
}

for (const form of document.querySelectorAll("#choices")) {
  form.onformdata = ({ formData }) => {
    for (const [name, value] of [...formData]) if (!value) formData.delete(name);
  };
  // The boxes for reading are far below the place where the form says that it is waiting.
  form.addEventListener("submit", () => form.scrollIntoView({ block: "nearest" }));
  sendOnChoosing(form);
  // Another sheet has other columns.
  addEventListener("change", ({ target }) => {
    if (target.name.startsWith("sheet")) for (const box of document.querySelectorAll(".columns select")) box.value = "";
  });
  // A message's link to a box opens what hides the box, and puts the keyboard there.
  addEventListener("click", ({ target }) => {
    const box = target.matches("a[href^='#']") && document.getElementById(target.hash.slice(1));
    if (!box || !box.matches("select")) return;
    box.closest("details")?.setAttribute("open", "");
    setTimeout(() => box.focus());
  });
}

// The run would not know of rows that were only typed.
document.querySelector("#store form")?.addEventListener("submit", (event) => {
  const isSaved = !document.querySelector(".package-form .changed");
  event.target.querySelector(".alarm").hidden = isSaved;
  if (!isSaved) event.preventDefault();
});

for (const stages of document.querySelectorAll(".stages")) {
  const ask = async () => {
    const response = await fetch(stages.dataset.ask).catch(() => null);
    // An answer that is no state is an error, or the page for signing in; loading again shows it.
    const state = response && (await response.json().catch(() => "none"));
    if (state && state !== stages.dataset.state) location.reload();
    else setTimeout(ask, 700);
  };
  setTimeout(ask, 300);
}
