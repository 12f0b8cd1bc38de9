// A board's picture. Each colour is one path and only what is in sight is labelled, so that the
// document stays small however many components there are.
class BoardPicture {
  // Okabe and Ito's colours, which stay apart for the colour-blind, less the one near the alarm's.
  static COLOURS = ["#56b4e9", "#e69f00", "#009e73", "#cc79a7", "#f0e442", "#0072b2", "#b9c0ca"];
  // Six hatchings with seven colours give 42 pairs.
  static HATCHES = ["", "M0 5L5 0M-1 1L1-1M4 6L6 4", "M2 2h1v1h-1z", "M0 2.5h5", "M0 0L5 5M5 0L0 5", "M2.5 0v5"];
  static MAX_LABELS = 400;

  constructor(figure) {
    const script = figure.querySelector("script");
    Object.assign(this, JSON.parse(script.textContent), { id: figure.id, lit: new Map() });
    const seen = (x, y) => [this.isBottom ? -x : x, -y];
    const turned = ([x, y]) => (this.isTurned ? { x: y, y: -x } : { x, y });
    const at = (x, y) => turned(seen(x, y));
    this.bodies = this.bodies.map(([name, part, x, y, length, width, turn, isUnknown]) => {
      const angle = (((this.isBottom ? turn : -turn) - 90 * this.isTurned) * Math.PI) / 180;
      return { name, part, ...at(x, y), length: length ?? 1, width: width ?? 1, angle, isUnknown, hasSize: !!width };
    });
    this.others = this.others.map(([name, x, y, isDnp]) => ({ name, ...at(x, y), isDnp, length: 1, width: 1 }));
    const runs = this.outline.map((run) => run.map(([x, y]) => Object.values(at(x, y))));
    const points = [...runs.flat(), ...[...this.bodies, ...this.others].flatMap((body) => this.corners(body))];
    const label = "The board. Plus and minus zoom, and the arrow keys move it.";
    this.stage = new Stage(points, label, () => this.annotate(), (point) => this.pointAt(point));

    for (const layer of ["fills", "base", "top", "marks"]) this[layer] = svgElement(layer === "fills" ? "defs" : "g");
    const edge = svgElement("path", { class: "edge", d: runs.map((run) => `M${run.join(" ")}`).join("") });
    this.stage.svg.append(this.fills, edge, this.base, this.top, this.marks);
    this.legend = element("div", { className: "legend", role: "group", ariaLabel: "Legend. Press one to light it" });
    this.told = element("p", { className: "told", role: "status" });
    script.after(this.controls(), this.stage.svg, this.legend, this.told);
    this.colour();
  }

  controls() {
    const labelled = (text, control) => element("label", {}, text, control);
    const select = (texts, onchange) => element("select", { onchange }, ...texts.map((text, n) => new Option(text, n)));
    this.work = select(this.works.map((work) => work.title), () => (this.isLine ? this.lightSubtour() : this.colour()));
    this.work.value = this.first;
    this.by = select(["machine", "nozzle"], () => this.colour());
    this.subtour = element("input", { type: "number", min: 1, oninput: () => this.lightSubtour() });
    this.find = element("input", { type: "search", placeholder: "R12", oninput: () => this.lightFound() });
    this.neck = element("button", { type: "button", onclick: () => this.lightBottleneck() }, "Light the bottleneck");
    const hasWorks = this.works.length > 0;
    const shown = [
      this.isLine && hasWorks && labelled("Colour by", this.by),
      !this.isLine && this.works.length > 1 && labelled("Head", this.work),
      (this.slowest ?? this.bottleneck).length && this.neck,
      hasWorks && labelled("Light subtour", this.subtour),
      this.isLine && hasWorks && labelled("of machine", this.work),
      labelled("Find", this.find),
      this.stage.buttons,
    ];
    return element("div", { className: "controls" }, ...shown.filter(Boolean));
  }

  corners({ x, y, length, width, angle = 0 }) {
    const [cos, sin] = [Math.cos(angle) / 2, Math.sin(angle) / 2];
    return [[1, 1], [1, -1], [-1, -1], [-1, 1]].map(([a, b]) => [
      +(x + a * length * cos - b * width * sin).toFixed(3),
      +(y + a * length * sin + b * width * cos).toFixed(3),
    ]);
  }

  // Gives each body its pick for the panel's first board, and a group by that.
  colour() {
    const works = this.isLine ? this.works : this.works.slice(this.work.value).slice(0, 1);
    const byMachine = this.isLine && this.by.value === "0";
    for (const body of this.bodies) body.pick = body.group = null;
    for (const work of works) {
      for (const [index, subtour, position, nozzle, board] of work.picks) {
        const pick = { work, subtour, position, nozzle };
        if (board === 1) Object.assign(this.bodies[index], { pick, group: byMachine ? work.title : nozzle });
      }
    }
    // All the works count, so that a nozzle keeps its colour from one head to the next.
    const nozzles = [...new Set(this.works.flatMap((work) => work.picks.map((pick) => pick[3])))].sort(byName);
    this.groups = byMachine ? this.works.map((work) => work.title) : nozzles;
    const { COLOURS, HATCHES } = BoardPicture;
    const pattern = (id, n) =>
      svgElement(
        "pattern",
        { id, width: 5, height: 5, patternUnits: "userSpaceOnUse" },
        svgElement("rect", { width: 5, height: 5, fill: COLOURS[n % COLOURS.length] }),
        svgElement("path", { d: HATCHES[n % HATCHES.length], stroke: "#1b2430", "stroke-width": 0.9, opacity: 0.65, style: "vector-effect:none" }),
      );
    this.fills.replaceChildren(...this.groups.map((_, n) => pattern(`${this.id}-fill-${n}`, n)));
    this.base.replaceChildren(...this.paths(this.bodies));

    const entry = (text, bodies, ...swatch) => {
      const button = element("button", { type: "button" }, svgElement("svg", { "aria-hidden": true }, ...swatch), text);
      button.append(" ", element("small", {}, grouped(bodies.length)));
      button.onclick = () => this.toggle(button, bodies, text);
      return bodies.length ? [button] : [];
    };
    const box = (fill) => svgElement("path", { class: "group", d: "M1 1h22v14h-22z", fill });
    const having = (test) => this.bodies.filter(test);
    this.legend.replaceChildren(
      ...this.groups.flatMap((name, n) => {
        const id = `${this.id}-key-${n}`;
        const text = byMachine ? name : `Nozzle ${name}`;
        return entry(text, having((body) => body.group === name), pattern(id, n), box(`url(#${id})`));
      }),
      ...entry("Not planned", having((body) => !body.pick && !body.isUnknown), box("#fff")),
      ...entry("Unknown size", having((body) => body.isUnknown), ...this.unknownMarks([{ x: 12, y: 8 }], 1)),
      ...entry("Not placed by machine", this.others, this.crosses([{ x: 12, y: 8 }], 4)),
    );
    this.lightSubtour();
  }

  paths(bodies) {
    const shapes = new Map();
    // The colours of large bodies come first, so that they hide no small ones.
    for (const body of [...bodies].sort((a, b) => b.length * b.width - a.length * a.width)) {
      if (body.isUnknown || body.part === undefined) continue;
      shapes.set(body.group, `${shapes.get(body.group) ?? ""}M${this.corners(body).join(" ")}z`);
    }
    const fill = (group) => (group === null ? "#fff" : `url(#${this.id}-fill-${this.groups.indexOf(group)})`);
    return [...shapes].map(([group, d]) => svgElement("path", { class: "group", d, fill: fill(group) }));
  }

  crosses(bodies, arm) {
    const cross = ({ x, y }) => `M${x - arm} ${y}h${2 * arm}M${x} ${y - arm}v${2 * arm}`;
    return svgElement("path", { class: "others", d: bodies.map(cross).join("") });
  }

  unknownMarks(bodies, pixel) {
    const r = 7.5 * pixel;
    const d = bodies.map(({ x, y }) => `M${x - r} ${y}l${r} ${-r} ${r} ${r} ${-r} ${r}z`).join("");
    const queries = bodies.slice(0, BoardPicture.MAX_LABELS).map((body) => this.label(body, "?", 9 * pixel, "query"));
    return [svgElement("path", { class: "unknown", d }), ...queries];
  }

  label({ x, y }, text, size, kind = "") {
    // Browsers round very small font sizes, so the text is scaled instead.
    const transform = `translate(${x} ${y}) scale(${size / 10})`;
    return svgElement("text", { transform, "font-size": 10, class: kind }, text);
  }

  // Draws what keeps its size on the screen: hatchings, marks and labels.
  annotate() {
    const { stage, lit } = this;
    if (!stage.box) return;
    const pixel = 1 / stage.scale;
    for (const pattern of this.fills.children) pattern.setAttribute("patternTransform", `scale(${pixel})`);
    const seen = (bodies) => [...bodies].filter((body) => stage.holds(body));
    const marks = (bodies) => [
      this.crosses(bodies.filter((body) => body.part === undefined), 3 * pixel),
      ...this.unknownMarks(bodies.filter((body) => body.isUnknown), pixel),
    ];
    const [all, chosen] = [seen([...this.bodies, ...this.others]), seen(lit.keys())];
    const fits = (body) => body.hasSize && body.length > (body.name.length * 5.5 + 4) * pixel && body.width > 12 * pixel;
    const named = all.filter((body) => fits(body) && !body.isUnknown && !lit.get(body)).slice(0, BoardPicture.MAX_LABELS);
    const names = (bodies) => bodies.map((body) => this.label(body, body.name, 10 * pixel));
    const rest = [...marks(all), ...names(named)];

    const few = chosen.filter((body) => lit.get(body)).slice(0, BoardPicture.MAX_LABELS);
    const radius = (body) => Math.hypot(body.length, body.width) / 2 + 6 * pixel;
    const ring = (body, r = radius(body)) => `M${body.x - r} ${body.y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
    const above = (body) => ({ x: body.x, y: body.y - radius(body) - 8 * pixel });
    this.marks.replaceChildren(
      svgElement("g", { class: this.isLighting ? "faded" : "" }, ...rest),
      ...marks(chosen),
      ...names(named.filter((body) => lit.has(body))),
      svgElement("path", { class: "halo", d: few.map((body) => ring(body)).join("") }),
      ...few.map((body) => this.label(above(body), lit.get(body), 12 * pixel, "strong")),
    );
  }

  // `lit` maps bodies to their labels; those with a label are ringed. `source` is the control.
  light(source, lit = new Map(), said = "") {
    Object.assign(this, { lit, said, isLighting: Boolean(source) });
    for (const button of [this.neck, ...this.legend.children]) button.ariaPressed = String(button === source);
    for (const input of [this.subtour, this.find]) if (input !== source && !input.matches(":focus")) input.value = "";
    this.base.classList.toggle("faded", this.isLighting);
    this.top.replaceChildren(...this.paths([...lit.keys()]));
    this.annotate();
    this.pointAt(null);
  }

  toggle(button, bodies, what) {
    if (button.ariaPressed === "true") return this.light(null);
    const names = bodies.slice(0, 30).map((body) => body.name || "–").join(", ");
    const rest = bodies.length > 30 ? ` and ${grouped(bodies.length - 30)} more` : "";
    const lit = new Map(bodies.map((body) => [body, bodies.length <= 12 ? body.name : ""]));
    this.light(button, lit, `${what}: ${names}${rest}.`);
  }

  lightBottleneck() {
    if (this.isLine) {
      const slowest = this.slowest.map((n) => this.works[n]);
      const what = `The pace is set by ${slowest.map((work) => work.title).join(" and ")}`;
      return this.toggle(this.neck, this.bodies.filter((body) => slowest.includes(body.pick?.work)), what);
    }
    const parts = new Set(this.bottleneck);
    this.toggle(this.neck, this.bodies.filter((body) => parts.has(body.part)), "The bottleneck of today's head");
  }

  lightSubtour() {
    const [work, wanted] = [this.works[this.work.value], this.subtour.valueAsNumber];
    this.subtour.max = work?.subtours ?? 1;
    if (Number.isNaN(wanted)) return this.light(null);
    const lit = new Map();
    const steps = work.picks.filter((pick) => pick[1] === wanted).map(([index, , position, nozzle, board]) => {
      const body = this.bodies[index];
      lit.set(body, body.name || `position ${position}`);
      return `position ${position} (${nozzle}) picks ${body.name || this.parts[body.part]}${this.boards > 1 ? ` of board ${board}` : ""}`;
    });
    const said = `Subtour ${grouped(wanted)} of ${grouped(work.subtours)}: ${steps.join("; ") || "nothing in this picture"}.`;
    this.light(this.subtour, lit, said);
  }

  lightFound() {
    const wanted = this.find.value.trim().toLowerCase();
    if (!wanted) return this.light(null);
    let found = [...this.bodies, ...this.others].filter((body) => body.name.toLowerCase() === wanted);
    if (!found.length) found = this.bodies.filter((body) => this.parts[body.part].toLowerCase().includes(wanted));
    const said = found.length === 1 ? this.describe(found[0]) : `Found ${grouped(found.length)} by designator or part on this side.`;
    this.light(this.find, new Map(found.map((body) => [body, found.length <= 30 ? body.name : ""])), said);
    if (found.length === 1) this.stage.show([found[0].x, found[0].y]);
  }

  describe(body) {
    if (body.part === undefined) return `${body.name}: ${body.isDnp ? "marked do not place" : "no machine places it"}.`;
    const size = body.hasSize && !body.isUnknown ? `${body.length} × ${body.width} mm` : "size unknown";
    const { pick } = body;
    const where = pick ? ` Subtour ${grouped(pick.subtour)}, position ${pick.position}, nozzle ${pick.nozzle}${this.isLine ? `, on ${pick.work.title}` : ""}.` : "";
    return `${body.name}: ${this.parts[body.part]}, ${size}.${where}`;
  }

  pointAt(point) {
    let [nearest, least] = [null, Infinity];
    for (const body of point ? [...this.bodies, ...this.others] : []) {
      const away = Math.hypot(body.x - point[0], body.y - point[1]);
      if (away < least && away < body.length / 2 + 8 / this.stage.scale) [nearest, least] = [body, away];
    }
    const said = nearest ? this.describe(nearest) : this.said;
    const text = said || "Point at a component to see its part and its pick. Double-click to zoom in, and drag to move.";
    this.told.classList.toggle("hint", !said);
    this.told.classList.toggle("aside", !said);
    if (this.told.textContent !== text) this.told.textContent = text;
  }
}

for (const figure of document.querySelectorAll(".picture:not(.machine)")) new BoardPicture(figure);
