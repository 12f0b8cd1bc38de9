// A program on its machine: racks, camera, panel, and the head's path, one subtour at a time.
class MachinePicture {
  // Slower than any machine, so that the eye can follow.
  static MS_A_MOVE = 280;

  constructor(figure) {
    const script = figure.querySelector("script");
    Object.assign(this, JSON.parse(script.textContent), { subtours: [], at: 0 });
    for (const [subtour, action, position, name, board, ...stand] of this.moves) {
      const point = stand.map((mm, axis) => mm + this.offsets[position - 1][axis]);
      (this.subtours[subtour - 1] ??= []).push({ subtour, action, position, name, board, stand, point });
    }
    // The changes that restore the head are shown as the end of the last subtour.
    if (this.subtours.at(-1)[0].action === "change" && this.subtours.at(-1).at(-1).action === "change") {
      this.subtours.at(-2).push(...this.subtours.pop());
    }
    this.moves = this.subtours.flat();
    const racks = new Map(this.racks.map((rack) => [rack[0], rack]));
    this.feeders = this.feeders.map(([part, rack, slot, width, quantity]) => {
      const corners = this.strip(racks.get(rack), slot, width);
      const point = [0, 1].map((axis) => (corners[0][axis] + corners[2][axis]) / 2);
      return { part, rack, slot, quantity, corners, point };
    });
    const [width, height] = this.boardSize;
    const boards = this.boards.map(([x, y]) => [[x, y], [x + width, y], [x + width, y + height], [x, y + height]]);
    const strips = this.racks.map((rack) => this.strip(rack, 1, rack[3]));
    const all = [...boards.flat(), ...strips.flat(), ...[this.camera, this.changer].filter(Boolean)];
    const around = all.flatMap(([x, y]) => [[x - 22, -y - 22], [x + 22, -y + 22]]);
    const label = "The machine from above. Plus and minus zoom, and the arrow keys move it.";
    this.stage = new Stage(around, label, () => this.draw(), (point) => this.pointAt(point));
    this.layer = svgElement("g");
    this.head = svgElement("path", { class: "nozzles" });
    const shapes = (kind, each) => this.path(kind, each.map((corners) => `${this.line(corners)}z`));
    this.stage.svg.append(
      shapes("rack", strips),
      shapes("feeder", this.feeders.map((feeder) => feeder.corners)),
      shapes("pcb", boards),
      this.layer,
      this.head,
    );
    const last = this.subtours.length;
    this.number = element("input", { type: "range", min: 1, max: last, value: 1, oninput: () => this.choose() });
    this.play = element("button", { type: "button", onclick: () => this.toggle() }, "Play");
    const controls = [this.play, element("label", {}, "Subtour", this.number), this.stage.buttons];
    this.told = element("p", { className: "told" });
    script.after(element("div", { className: "controls" }, ...controls), this.stage.svg, this.told);
    addEventListener("hashchange", () => this.toggle(false));
    this.choose();
  }

  // The corners of `count` slots from `slot` on.
  strip([, [x, y], [across, up]], slot, count) {
    const [dx, dy] = across || up ? [across, up] : [8, 0];
    const depth = 9 / Math.hypot(dx, dy);
    const [from, to] = [slot - 1.5, slot - 1.5 + count];
    const ends = [[from, depth], [to, depth], [to, -depth], [from, -depth]];
    return ends.map(([n, side]) => [x + n * dx - side * dy, y + n * dy + side * dx]);
  }

  line = (points) => `M${points.map(([x, y]) => `${x} ${-y}`).join(" ")}`;
  path = (kind, pieces) => svgElement("path", { class: kind, d: pieces.join("") });
  dots = (points) => points.map(([x, y]) => `M${x} ${-y}h0`);

  get shown() {
    return this.subtours[this.number.value - 1];
  }

  choose() {
    this.at = 0;
    const moves = this.shown;
    const name = (move) => `${move.name}${this.boards.length > 1 ? ` of board ${move.board}` : ""}`;
    const placed = moves.filter((move) => move.action === "place").map(name).join(", ");
    const change = this.changes[this.number.value];
    this.number.ariaValueText = `Subtour ${grouped(+this.number.value)} of ${grouped(this.subtours.length)}`;
    this.said = `${this.number.ariaValueText}: ${change ? `${change}, then ` : ""}place ${placed}.`;
    this.pointAt(null);
    this.draw();
  }

  // Draws what keeps its size on the screen.
  draw() {
    if (!this.stage.box) return;
    const pixel = 1 / this.stage.scale;
    const text = ([x, y], words, lift = 0, kind = "") => {
      const transform = `translate(${x} ${-y - lift * pixel}) scale(${1.15 * pixel})`;
      return svgElement("text", { transform, "font-size": 10, class: kind }, words);
    };
    const [moves, now] = [this.shown, +this.number.value];
    const points = (of, action) => of.filter((move) => move.action === action).map((move) => move.point);
    const next = this.subtours[now % this.subtours.length][0];
    const stations = [[this.camera, "Camera"], [this.changer, "Nozzle changer"]].filter(([point]) => point);
    this.layer.replaceChildren(
      this.path("waiting", this.dots(points(this.moves.filter((move) => move.subtour > now), "place"))),
      this.path("placed", this.dots(points(this.moves.filter((move) => move.subtour < now), "place"))),
      this.path("station", this.dots(stations.map(([point]) => point))),
      this.path("way back", [this.line([moves.at(-1).point, next.point])]),
      this.path("way", [this.line(moves.map((move) => move.point))]),
      this.path("acting", this.dots([...points(moves, "pick"), ...points(moves, "place")])),
      ...stations.map(([point, name]) => text(point, name, 16)),
      ...this.racks.map(([name, first]) => text(first, `${name}, slot 1`, -9 / pixel - 10)),
      ...moves.filter((move) => move.action === "place").map((move) => text(move.point, move.name, 11, "strong")),
    );
    this.moveHead();
  }

  // `at` counts the moves of the subtour; between two, the head is on its way.
  moveHead() {
    const [moves, index] = [this.shown, Math.floor(this.at)];
    const after = moves[index + 1] ?? this.subtours[this.number.value % this.subtours.length][0];
    const share = (1 - Math.cos(Math.PI * (this.at - index))) / 2;
    const stand = moves[index].stand.map((mm, axis) => mm + share * (after.stand[axis] - mm));
    const r = 6 / this.stage.scale;
    const rings = this.offsets.map(([x, y]) => `M${stand[0] + x - r} ${-stand[1] - y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`);
    this.head.setAttribute("d", rings.join(""));
  }

  toggle(plays = !this.isPlaying) {
    cancelAnimationFrame(this.frame);
    this.isPlaying = plays;
    this.play.textContent = plays ? "Pause" : "Play";
    let before = null;
    const step = (time) => {
      this.at += Math.min(time - (before ?? time), 100) / MachinePicture.MS_A_MOVE;
      before = time;
      if (this.at >= this.shown.length) {
        this.number.value = (this.number.value % this.subtours.length) + 1;
        this.choose();
        if (this.number.value === "1") return this.toggle(false);
      }
      // A gang of picks is one stroke, so the head does not wait between them.
      const [move, after] = this.shown.slice(Math.floor(this.at));
      if (after?.action === "pick" && String(move.stand) === String(after.stand)) this.at += 1;
      this.moveHead();
      this.frame = requestAnimationFrame(step);
    };
    if (plays) this.frame = requestAnimationFrame(step);
  }

  pointAt(at) {
    const away = ({ point }) => Math.hypot(point[0] - at[0], point[1] + at[1]);
    const [feeder] = at ? this.feeders.filter((each) => away(each) < 10).sort((a, b) => away(a) - away(b) || b.quantity - a.quantity) : [];
    const use = feeder?.quantity ? `${grouped(feeder.quantity)} a panel` : "fixed, and not needed here";
    this.told.textContent = feeder ? `Rack ${feeder.rack}, slot ${feeder.slot}: ${feeder.part}, ${use}.` : this.said;
  }
}

for (const figure of document.querySelectorAll(".machine")) new MachinePicture(figure);
