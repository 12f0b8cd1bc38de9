// The address says which plan or sheet is shown, so links and the Back button work.
function showTarget() {
  const target = document.getElementById(location.hash.slice(1));
  const plans = [...document.querySelectorAll(".plan")];
  const wanted = [...new URLSearchParams(location.hash.slice(1))];
  const isWanted = (plan) => wanted.length && wanted.every(([key, name]) => plan.dataset[key] === name);
  const named = plans.find((plan) => plan.id === (target?.dataset.plan ?? target?.id) || isWanted(plan));
  const chosen = named ?? plans[0];
  const note = document.querySelector("#no-such-plan");
  note.hidden = named || !/^#(sheet-|plan-|\w+=)/.test(location.hash);
  if (!note.hidden) note.scrollIntoView({ block: "nearest" });
  const rows = document.querySelectorAll("#overview tbody tr");
  plans.forEach((plan, index) => {
    plan.hidden = plan !== chosen;
    rows[index]?.classList.toggle("chosen", plan === chosen);
  });
  if (target?.matches(".sheet")) drawPickList(target);
  target?.scrollIntoView();
  // The link that led here is hidden now, so the keyboard goes on from the sheet's first.
  if (target?.matches(".sheet")) target.querySelector("a").focus({ preventScroll: true });
}

addEventListener("hashchange", showTarget);
showTarget();
