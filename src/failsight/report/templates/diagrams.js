
const MAX_ZOOM = 8;
const PAN_KEYS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const ZOOM_KEYS = { "+": 1.25, "=": 1.25, "-": 0.8, 0: 0 };

class Viewer {
  constructor(figure) {
    this.figure = figure;
    this.stage = figure.querySelector(".stage");
    this.sheets = [...figure.querySelectorAll(".sheet")];
    this.menu = figure.querySelector("select");
    this.nodes = [...figure.querySelectorAll("[data-name]")];
    this.lights = new Map(JSON.parse(figure.dataset.lights ?? "[]"));
    this.matches = [];
    figure.classList.add("live");
    figure.querySelector(".tools").hidden = false;
    this.listenToTools();
    this.listenToKeys();
    this.listenToPointer();
    this.open(0);
  }

  open(index) {
    if (this.svg) this.fit();
    this.index = index;
    this.sheets.forEach((sheet, place) => sheet.classList.toggle("open", place === index));
    this.svg = this.sheets[index].querySelector("svg");
    this.size = ["width", "height"].map((name) => Number(this.svg.getAttribute(name)));
    if (this.menu) this.menu.selectedIndex = index;
    this.fit();
  }

  // The view starts no larger than life, however small the sheet.
  fit() {
    const [width, height] = this.size;
    const scale = Math.min(1.15, this.stage.clientWidth / width);
    this.stage.style.setProperty("--height", `${Math.max(height * scale, Math.min(height, 420))}px`);
    this.stage.classList.remove("zoomed");
    this.look(0, 0, 1);
  }

  look(x, y, zoom) {
    const [width, height] = this.size.map((length) => length / zoom);
    // Part of the sheet always stays in sight.
    const within = (start, length, whole) => Math.min(Math.max(start, -0.8 * length), whole - 0.2 * length);
    this.view = { x: within(x, width, this.size[0]), y: within(y, height, this.size[1]), zoom };
    this.svg.setAttribute("viewBox", `${this.view.x} ${this.view.y} ${width} ${height}`);
  }

  // A point of the screen in the sheet's own coordinates.
  at(x, y) {
    return new DOMPoint(x, y).matrixTransform(this.svg.getScreenCTM().inverse());
  }

  middleOf(element) {
    const { x, y, width, height } = element.getBoundingClientRect();
    return this.at(x + width / 2, y + height / 2);
  }

  zoom(factor, point = this.middleOf(this.svg)) {
    if (!factor) return this.fit();
    const { x, y, zoom } = this.view;
    const next = Math.min(Math.max(zoom * factor, 0.5), MAX_ZOOM / Math.min(1, this.svg.getScreenCTM().a / zoom));
    this.stage.classList.add("zoomed");
    this.look(point.x - ((point.x - x) * zoom) / next, point.y - ((point.y - y) * zoom) / next, next);
  }

  pan(across, down) {
    const scale = this.svg.getScreenCTM().a;
    this.look(this.view.x - across / scale, this.view.y - down / scale, this.view.zoom);
  }

  // Open the node's sheet, and come close enough to read it.
  reveal(node) {
    this.open(this.sheets.indexOf(node.closest(".sheet")));
    const scale = this.svg.getScreenCTM().a;
    if (scale < 0.6) {
      const { x, y } = this.middleOf(node);
      this.look(x - (this.size[0] * scale) / 2, y - (this.size[1] * scale) / 2, 1 / scale);
    }
  }

  follow(link) {
    this.open(Number(link.dataset.link) - 1);
    const name = link.closest("[data-name]")?.dataset.name;
    const here = this.nodes.filter((node) => node.dataset.name === name && this.svg.contains(node));
    this.mark([], here.find((node) => !node.querySelector("[data-link]")));
    this.stage.focus({ preventScroll: true });
    this.figure.scrollIntoView({ block: "nearest" });
  }

  mark(matches, current) {
    for (const node of this.figure.querySelectorAll(".match")) node.classList.remove("match", "current");
    for (const node of matches) node.classList.add("match");
    current?.classList.add("match", "current");
  }

  search(text) {
    const wanted = text.trim().toLowerCase();
    const holds = (node) => node.querySelector("title").textContent.toLowerCase().includes(wanted);
    // The very name comes first, and where it is drawn in full before the transfers to it.
    const rank = (node) => 2 * (node.dataset.name.toLowerCase() !== wanted) + !!node.querySelector("[data-link]");
    this.matches = wanted ? this.nodes.filter(holds).sort((left, right) => rank(left) - rank(right)) : [];
    this.place = 0;
    this.step(0, wanted && "Not found");
  }

  step(by, otherwise) {
    const count = this.matches.length;
    this.place = count ? (this.place + by + count) % count : 0;
    this.mark(this.matches, this.matches[this.place]);
    this.figure.querySelector(".found").textContent = count ? `${this.place + 1} of ${count}` : otherwise;
    if (count) this.reveal(this.matches[this.place]);
  }

  // Light up one of the result's sets, or none. Returns whether any of its members is drawn here.
  light(set, clear) {
    const holds = (name, which) => set !== null && (BigInt(`0x${this.lights.get(name)?.[which] ?? 0}`) >> set) & 1n;
    const members = new Map();
    for (const node of this.nodes) {
      const name = node.dataset.name;
      node.classList.toggle("member", !!holds(name, 0));
      node.classList.toggle("failed", !!holds(name, 1));
      if (holds(name, 0)) members.set(name, [...(members.get(name) ?? []), node]);
    }
    const strip = this.figure.querySelector(".chosen");
    strip.hidden = set === null || !this.lights.size;
    strip.replaceChildren(members.size ? "Lit up:" : "No member of this set is drawn here.");
    for (const [name, nodes] of members) {
      const places = nodes.length > 1 ? ` (${nodes.length} places)` : "";
      let visits = 0;
      const visit = () => {
        const node = nodes[visits++ % nodes.length];
        this.mark([], node);
        this.reveal(node);
      };
      strip.append(make("button", { type: "button", textContent: name + places, onclick: visit }));
    }
    if (this.figure.querySelector(".failed:not(.member)")) strip.append("Dashed boxes fail with them.");
    strip.append(make("button", { type: "button", textContent: "Clear", onclick: clear }));
    if (members.size && !this.svg.querySelector(".member")) this.reveal([...members.values()][0][0]);
    return members.size > 0;
  }

  listenToTools() {
    const input = this.figure.querySelector("input");
    this.menu?.addEventListener("change", () => this.open(this.menu.selectedIndex));
    input.addEventListener("input", () => this.search(input.value));
    input.addEventListener("keydown", (event) => {
      if (event.key === "Enter" && this.matches.length) this.step(event.shiftKey ? -1 : 1);
    });
    for (const button of this.figure.querySelectorAll("[data-zoom]")) {
      button.addEventListener("click", () => this.zoom(Number(button.dataset.zoom)));
    }
  }

  listenToKeys() {
    for (const link of this.stage.querySelectorAll("[data-link]")) {
      Object.assign(link, { tabIndex: 0, role: "link", ariaLabel: `Go to sheet ${link.dataset.link}` });
    }
    this.stage.addEventListener("keydown", (event) => {
      const { key, target } = event;
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      if (key in PAN_KEYS) this.pan(...PAN_KEYS[key].map((step) => 60 * step));
      else if (key in ZOOM_KEYS) this.zoom(ZOOM_KEYS[key]);
      else if ((key === "Enter" || key === " ") && target.dataset.link) this.follow(target);
      else return;
      event.preventDefault();
    });
  }

  listenToPointer() {
    let last = null;
    this.stage.addEventListener("click", (event) => {
      const link = event.target.closest("[data-link]");
      if (link) this.follow(link);
    });
    this.stage.addEventListener("pointerdown", (event) => {
      if (event.button || event.target.closest("[data-link]")) return;
      last = event;
      this.stage.setPointerCapture(event.pointerId);
    });
    this.stage.addEventListener("pointermove", (event) => {
      if (!last) return;
      this.pan(event.clientX - last.clientX, event.clientY - last.clientY);
      last = event;
    });
    this.stage.addEventListener("lostpointercapture", () => (last = null));
    // The wheel alone goes on scrolling the page.
    const onWheel = (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.15 : 1 / 1.15, this.at(event.clientX, event.clientY));
    };
    this.stage.addEventListener("wheel", onWheel, { passive: false });
  }
}

function bringToLife(section) {
  const viewers = [...section.querySelectorAll(".diagram")].map((figure) => new Viewer(figure));
  const buttons = [...section.querySelectorAll("[data-set]")];
  const choose = (chosen) => {
    for (const button of buttons) button.ariaPressed = String(button === chosen);
    const clear = () => {
      choose(null);
      chosen.focus();
    };
    const lit = viewers.filter((viewer) => viewer.light(chosen && BigInt(chosen.dataset.set), clear));
    const viewer = chosen && (lit.at(-1) ?? viewers.findLast((each) => each.lights.size));
    viewer?.figure.scrollIntoView({ block: "start" });
    viewer?.stage.focus({ preventScroll: true });
  };
  for (const button of buttons) {
    button.hidden = false;
    button.addEventListener("click", () => choose(button.ariaPressed === "true" ? null : button));
  }
  addEventListener("beforeprint", () => viewers.forEach((viewer) => viewer.fit()));
}

document.querySelectorAll(".result").forEach(bringToLife);
