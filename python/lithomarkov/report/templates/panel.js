"use strict";

// Triples run (z, y, x). A place is measured from the grid's corner, along the grid's own axes.
const Z = 0, Y = 1, X = 2;
const MISSING = 255;
const INK = "#22282e", FAINT = "#5c656d";

const rounded = (value, digits) => String(Number(value.toPrecision(digits)));

/** About `count` round numbers between two others. */
function ticks(low, high, count) {
  const rough = (high - low) / count, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}

/** A slice across one axis of the site, on a canvas. */
class Panel {
  constructor(figure, site) {
    this.site = site;
    this.axis = "zyx".indexOf(figure.dataset.axis);
    [this.up, this.right] = [Z, Y, X].filter((axis) => axis !== this.axis);
    this.canvas = figure.querySelector("canvas");
    this.slider = figure.querySelector("input");
    this.label = figure.querySelector("output");
    this.name = this.label.value;
    this.slider.max = site.shape[this.axis] - 1;
    this.slider.value = site.start[this.axis];
    this.slider.hidden = site.shape[this.axis] === 1;
    figure.hidden = false;
  }

  get slice() {
    return Number(this.slider.value);
  }

  cellSize(axis) {
    return this.site.size[axis] / this.site.shape[axis];
  }

  centre(axis, index) {
    return (index + 0.5) * this.cellSize(axis);
  }

  /** `colourAt` gives a cell's [r, g, b], or null; `others` are the panels whose slices cross this one. */
  draw(colourAt, wells, others) {
    const pen = this.layOut();
    const level = this.site.origin[this.axis] + this.centre(this.axis, this.slice);
    this.label.value = this.name + (this.slider.hidden ? "" : ` at ${"zyx"[this.axis]} = ${rounded(level, 7)}`);
    this.drawAxes(pen);
    this.drawCells(pen, colourAt);
    pen.beginPath();
    pen.rect(this.box.left, this.box.top, this.box.width, this.box.height);
    pen.strokeStyle = "#aab0b5";
    pen.stroke();
    pen.clip();
    for (const other of others) this.drawCrossing(pen, other);
    for (const well of wells) {
      if (this.axis === Z) this.drawCollar(pen, well);
      else this.drawLog(pen, well);
    }
  }

  /** Sizes the canvas. A map is true to scale unless it is a sliver; a section is stretched to be legible. */
  layOut() {
    const { size, shape } = this.site, full = this.canvas.clientWidth || 600, pen = this.canvas.getContext("2d");
    pen.font = "11px sans-serif";
    const labels = this.ticksOf(this.up, 5).map((tick) => pen.measureText(rounded(tick, 9)).width);
    const left = Math.ceil(Math.max(12, ...labels)) + 8, natural = size[this.up] / size[this.right];
    let width = full - left - 2, height;
    if (this.axis === Z) {
      height = Math.min(Math.max(width * natural, 60), 520);
      width = Math.min(width, Math.max(height / natural, 60));
    } else {
      const tallest = Math.min(...shape) > 1 ? 210 : 480;
      height = Math.min(Math.max(width * Math.max(natural, 0.4), 150), tallest);
    }
    this.box = { left, top: 6, width, height };
    this.stretch = height / width / natural;
    const density = window.devicePixelRatio || 1;
    this.canvas.width = Math.round(full * density);
    this.canvas.height = Math.round((height + 42) * density);
    pen.scale(density, density);
    return pen;
  }

  ticksOf(axis, count) {
    return ticks(this.site.origin[axis], this.site.origin[axis] + this.site.size[axis], count);
  }

  across(place) {
    return this.box.left + (place / this.site.size[this.right]) * this.box.width;
  }

  down(place) {
    return this.box.top + (1 - place / this.site.size[this.up]) * this.box.height;
  }

  /** The cell under a pointer, or null. */
  cellAt(event) {
    if (!this.box) return null;
    const { left, top, width, height } = this.box, { shape } = this.site, cell = [];
    cell[this.axis] = this.slice;
    cell[this.right] = Math.floor(((event.offsetX - left) / width) * shape[this.right]);
    cell[this.up] = Math.floor((1 - (event.offsetY - top) / height) * shape[this.up]);
    return cell.every((index, axis) => index >= 0 && index < shape[axis]) ? cell : null;
  }

  drawCells(pen, colourAt) {
    const { shape } = this.site, columns = shape[this.right], rows = shape[this.up];
    const strides = [shape[Y] * shape[X], shape[X], 1], start = this.slice * strides[this.axis];
    const pixels = new ImageData(columns, rows);
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++) {
        const colour = colourAt(start + row * strides[this.up] + column * strides[this.right]);
        if (!colour) continue;
        const at = 4 * ((rows - 1 - row) * columns + column);
        pixels.data.set(colour, at);
        pixels.data[at + 3] = 255;
      }
    }
    const sheet = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
    sheet.getContext("2d").putImageData(pixels, 0, 0);
    pen.imageSmoothingEnabled = false;
    pen.drawImage(sheet, this.box.left, this.box.top, this.box.width, this.box.height);
  }

  drawAxes(pen) {
    const { left, top, width, height } = this.box, { origin, unit } = this.site;
    Object.assign(pen, { font: "11px sans-serif", fillStyle: FAINT, textAlign: "right", textBaseline: "middle" });
    for (const tick of this.ticksOf(this.up, Math.min(5, height / 30))) {
      const at = this.down(tick - origin[this.up]);
      pen.fillText(rounded(tick, 9), left - 6, at);
      pen.fillRect(left - 4, at - 0.5, 4, 1);
    }
    pen.textAlign = "center";
    for (const tick of this.ticksOf(this.right, Math.max(width / 80, 1))) {
      const at = this.across(tick - origin[this.right]), text = rounded(tick, 9);
      pen.fillText(text, Math.min(at, left + width - pen.measureText(text).width / 2), top + height + 12);
      pen.fillRect(at - 0.5, top + height, 1, 4);
    }
    const stretched = Math.abs(this.stretch - 1) > 0.05 ? `, stretched ${rounded(this.stretch, 2)} times` : "";
    const caption = `${"zyx"[this.right]} across, ${"zyx"[this.up]} up${stretched}${unit && ` (${unit})`}`;
    pen.textAlign = "left";
    pen.fillText(caption, left, top + height + 28);
  }

  drawCrossing(pen, other) {
    const { left, top, width, height } = this.box, place = other.centre(other.axis, other.slice);
    pen.fillStyle = "#000000a0";
    if (other.axis === this.right) pen.fillRect(this.across(place) - 0.5, top, 1, height);
    else pen.fillRect(left, this.down(place) - 0.5, width, 1);
  }

  /** A dot in the colour that the well logged most of in this layer, or a speck where it logged nothing. */
  drawCollar(pen, well) {
    const low = this.slice * this.cellSize(Z), high = low + this.cellSize(Z);
    const within = (bed) => Math.min(bed.top, high) - Math.max(bed.base, low);
    const bed = well.beds.reduce((best, next) => (within(next) > within(best) ? next : best));
    const isLogged = within(bed) > 1e-3 * (high - low);
    pen.beginPath();
    pen.arc(this.across(bed.place[X]), this.down(bed.place[Y]), isLogged ? 3.5 : 1.2, 0, 2 * Math.PI);
    Object.assign(pen, { fillStyle: isLogged ? this.site.colours[bed.code] : INK, strokeStyle: INK });
    pen.fill();
    if (isLogged) pen.stroke();
  }

  /** The beds that lie in this slice. */
  bedsOf(well) {
    const isInSlice = (bed) => Math.floor(bed.place[this.axis] / this.cellSize(this.axis)) === this.slice;
    return this.axis === Z ? well.beds : well.beds.filter(isInSlice);
  }

  drawLog(pen, well) {
    for (const bed of this.bedsOf(well)) {
      const at = this.across(bed.place[this.right]), top = this.down(bed.top), height = this.down(bed.base) - top;
      pen.fillStyle = INK;
      pen.fillRect(at - 3, top, 6, height);
      pen.fillStyle = this.site.colours[bed.code];
      pen.fillRect(at - 2, top, 4, height);
    }
  }

  isOnWell(event, well) {
    return this.bedsOf(well).some((bed) => {
      const [top, base] = this.axis === Z ? [bed.place[Y], bed.place[Y]] : [bed.top, bed.base];
      const isLevel = event.offsetY > this.down(top) - 6 && event.offsetY < this.down(base) + 6;
      return isLevel && Math.abs(event.offsetX - this.across(bed.place[this.right])) < 6;
    });
  }
}
