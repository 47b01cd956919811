
const byId = (id) => document.getElementById(id);
const channels = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));

async function unpacked(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

/** The controls, and the panels that they drive. Users' names are only ever set as text. */
class Viewer {
  constructor(site) {
    this.site = site;
    const bedOf = ([base, top, y, x, code]) => ({ base, top, place: [base, y, x], code });
    this.wells = site.wells.map(({ name, beds }) => ({ name, beds: beds.map(bedOf) }));
    const isSolid = Math.min(...site.shape) > 1;
    const only = [Z, Y, X].find((axis) => site.shape[axis] === 1);
    byId("panels").classList.toggle("solid", isSolid);
    byId("panels").classList.toggle("long", site.size[Y] < 0.45 * site.size[X]);
    const figures = [...byId("panels").children].filter((_, axis) => isSolid || axis === only);
    this.panels = figures.map((figure) => new Panel(figure, site));
    this.turn = 0;

    for (const input of byId("viewer").querySelectorAll("input, select")) input.oninput = () => this.update();
    for (const panel of this.panels) {
      panel.canvas.onpointermove = (event) => this.read(panel, event);
      panel.canvas.onclick = (event) => this.moveTo(panel, event);
    }
    window.onresize = () => this.update();
  }

  get shownWells() {
    return byId("wells").checked ? this.wells : [];
  }

  async update() {
    const turn = ++this.turn, show = byId("show").value, index = Number(byId("realization").value);
    byId("viewer").setAttribute("aria-busy", "true");
    const layer = await this.layerOf(show, index);
    if (turn !== this.turn) return; // A later request has overtaken this one.
    this.layer = layer;
    byId("number").value = `Realization ${this.site.numbers[index]}`;
    byId("realization").disabled = show !== "realization";
    byId("facies-key").hidden = Boolean(layer.ramp);
    byId("scale").hidden = !layer.ramp;
    if (layer.ramp) {
      byId("ramp").style.background = `linear-gradient(to right, ${layer.ramp.join()})`;
      byId("highest").textContent = layer.highest;
    }
    for (const panel of this.panels) {
      panel.draw(layer.colourAt, this.shownWells, this.panels.filter((other) => other !== panel));
    }
    byId("viewer").setAttribute("aria-busy", "false");
  }

  /** What is shown: a colour and a reading for each cell. */
  async layerOf(show, index) {
    const { site } = this;
    if (show === "realization") {
      if (this.realization?.index !== index) this.realization = { index, cells: unpacked(site.realizations[index]) };
      return this.faciesLayer(await this.realization.cells);
    }
    this.summary ??= Promise.all([site.likeliest, ...site.probabilities].map(unpacked));
    const [likeliest, ...counts] = await this.summary;
    if (show === "likeliest") return this.faciesLayer(likeliest);
    if (show === "entropy") {
      const most = Math.log2(Math.max(counts.length, 2)), bits = (share) => (share ? -share * Math.log2(share) : 0);
      const entropy = (cell) => counts.reduce((sum, count) => sum + bits(count[cell] / site.steps), 0) / most;
      return this.scaleLayer(likeliest, entropy, site.ramps.entropy, (share) => `${(share * most).toFixed(2)} bit`);
    }
    const probability = (cell) => counts[show][cell] / site.steps;
    const inWords = (share) => `${Math.round(100 * share)}% ${site.facies[show]}`;
    return this.scaleLayer(likeliest, probability, site.ramps.probability, inWords);
  }

  faciesLayer(codes) {
    const colours = this.site.colours.map(channels);
    return { colourAt: (cell) => colours[codes[cell]], textAt: (cell) => this.site.facies[codes[cell]] };
  }

  scaleLayer(likeliest, shareAt, ramp, inWords) {
    const colours = ramp.map(channels), isActive = (cell) => likeliest[cell] !== MISSING;
    return {
      colourAt: (cell) => isActive(cell) && colours[Math.round(Math.min(shareAt(cell), 1) * (ramp.length - 1))],
      textAt: (cell) => (isActive(cell) ? inWords(shareAt(cell)) : undefined),
      ramp,
      highest: inWords(1),
    };
  }

  read(panel, event) {
    const cell = panel.cellAt(event), { shape, origin, rotation } = this.site;
    if (!cell) return;
    const [z, y, x] = cell.map((index, axis) => panel.centre(axis, index)), angle = (rotation * Math.PI) / 180;
    const east = origin[X] + x * Math.cos(angle) - y * Math.sin(angle);
    const north = origin[Y] + x * Math.sin(angle) + y * Math.cos(angle);
    const value = this.layer.textAt((cell[Z] * shape[Y] + cell[Y]) * shape[X] + cell[X]) ?? "Inactive";
    const names = this.shownWells.filter((well) => panel.isOnWell(event, well)).map((well) => well.name);
    const place = `x = ${rounded(east, 8)}, y = ${rounded(north, 8)}, z = ${rounded(origin[Z] + z, 6)}`;
    byId("readout").textContent = `${value} at ${place}${names.length ? `; well ${names.slice(0, 4).join(", ")}` : ""}`;
  }

  moveTo(panel, event) {
    const cell = panel.cellAt(event);
    if (!cell) return;
    this.read(panel, event);
    for (const other of this.panels) other.slider.value = cell[other.axis];
    this.update();
  }
}

const viewer = new Viewer(JSON.parse(byId("cells").textContent));
if (window.DecompressionStream) viewer.update();
else byId("trouble").hidden = false;
