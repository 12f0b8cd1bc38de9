// What every page does, in a file and on the desk.

for (const button of document.querySelectorAll("button.print")) {
  button.hidden = false;
  button.onclick = () => print();
}

// The age is worked out where the file is read, which may be days after it was mailed.
function ageText(minutes) {
  if (minutes < 1) return "just now";
  const [size, unit] = minutes < 60 ? [1, "minute"] : minutes < 2880 ? [60, "hour"] : [1440, "day"];
  return new Intl.RelativeTimeFormat("en").format(-Math.floor(minutes / size), unit);
}

for (const time of document.querySelectorAll("time")) {
  const age = document.createElement("b");
  age.className = "age";
  time.after(age);
  const update = () => {
    age.textContent = ` (${ageText((Date.now() - Date.parse(time.dateTime)) / 60000)})`;
  };
  update();
  setInterval(update, 60000);
}
