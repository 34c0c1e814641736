// Paints the nest as a `Motion` has it. page.css gives the colours.

const THEME = ['floor', 'wall', 'outline', 'body', 'forager', 'source', 'arrow', 'chosen', 'cut-off'];
const MARGIN = 0.04;  // of the canvas, so that an ant at the wall is whole
const SMALLEST_ANT = 9;  // pixels; a smaller one is clearer as a dot

class Painter {
  constructor(canvas, shape, colours, levels) {
    Object.assign(this, { canvas, shape, colours, levels, pen: canvas.getContext('2d') });
  }

  // Read the size and the theme, which is too slow to do for each picture.
  measure() {
    const { canvas } = this, style = getComputedStyle(canvas);
    this.width = canvas.clientWidth;
    this.height = canvas.clientHeight;
    this.scale = window.devicePixelRatio;
    const width = Math.round(this.width * this.scale), height = Math.round(this.height * this.scale);
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    this.theme = Object.fromEntries(THEME.map((name) => [name, style.getPropertyValue(`--tx-${name}`)]));
    this.theme.text = style.color;
    this.sprites = this.laidOut = null;
  }

  get hasRoom() { return this.plan && this.width > 80 && this.height > 40; }

  at({ x, y }) {
    return { x: this.floor.x + x * this.floor.w, y: this.floor.y + (1 - y) * this.floor.h };
  }

  // The reverse of `at`.
  pointAt(x, y) {
    return { x: (x - this.floor.x) / this.floor.w, y: 1 - (y - this.floor.y) / this.floor.h };
  }

  pathOf(lines) {
    const path = new Path2D();
    for (const line of lines) {
      line.map((point) => this.at(point)).forEach(({ x, y }, i) => path[i ? 'lineTo' : 'moveTo'](x, y));
    }
    return path;
  }

  // `floor` is where the unit square lies on the canvas. The nest fills its bottom left.
  layOut() {
    const { width, height, plan } = this, margin = MARGIN * Math.min(width, height);
    const side = Math.min((width - 2 * margin) / plan.width, (height - 2 * margin) / plan.height);
    const bottom = (height + plan.height * side) / 2;
    this.floor = plan.isLine
      ? { x: 58, y: 14, w: width - 72, h: height - 62 }
      : { x: (width - plan.width * side) / 2, y: bottom - side, w: side, h: side };
    this.canvas.dataset.floor = JSON.stringify(this.floor);
    this.outline = this.pathOf(plan.floor);
    this.walls = this.pathOf(plan.walls);
    this.laidOut = plan;
  }

  // Paint one picture, and say how the ants look in it.
  paint(frame, motion, selected) {
    const { pen, plan, theme } = this;
    if (this.laidOut !== plan) this.layOut();
    const length = frame.antLength * this.floor.w, asAnts = length >= SMALLEST_ANT && !motion.isRushing;
    const side = Math.sqrt(plan.width * this.floor.w * plan.height * this.floor.h);
    const dot = Math.min(side / 48, (0.24 * side) / Math.sqrt(motion.ants.length));
    this.radius = asAnts ? 0.42 * length : Math.max(2, plan.isLine ? 0.7 * dot : dot);

    pen.setTransform(this.scale, 0, 0, this.scale, 0, 0);
    pen.clearRect(0, 0, this.width, this.height);
    pen.fillStyle = theme.floor;
    pen.fill(this.outline, 'evenodd');
    const ants = motion.ants.filter((ant) => !ant.isUnseen);
    const chosen = motion.ants[selected]?.isUnseen ? null : motion.ants[selected];
    for (const range of plan.sourceRanges) this.range(range, theme.source);
    if (chosen) this.range(plan.rangeOf(chosen), theme.chosen);
    if (plan.isLine) this.axes();
    else this.wallsAndNames();
    for (const source of plan.sources) this.source(source);
    if (asAnts) this.ants(ants, length);
    else for (const ant of ants) if (!ant.isCutOff) this.dot(ant);
    if (frame.cutOff) this.crosses(ants.filter((ant) => ant.isCutOff));
    if (motion.isMoving) this.drops(motion.drops, asAnts ? 0.45 * length : 0);
    else this.arrows(motion.gifts, plan.reach);
    if (chosen) this.ring(chosen, asAnts ? 0.62 * length : this.radius);
    return asAnts ? 'ants' : 'dots';
  }

  source(point) {
    const { x, y } = this.at(point);
    this.pen.fillStyle = this.theme.source;
    this.pen.fillRect(x - 8, y - 8, 16, 16);
  }

  ring(point, radius) {
    const { pen } = this, { x, y } = this.at(point);
    pen.beginPath();
    pen.arc(x, y, radius + 4, 0, 2 * Math.PI);
    Object.assign(pen, { strokeStyle: this.theme.chosen, lineWidth: 3 }).stroke();
  }

  range(corners, colour) {
    const { pen } = this, path = this.pathOf([[...corners, corners[0]]]);
    pen.save();
    pen.clip(this.outline, 'evenodd');
    Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: 1.5, lineJoin: 'round' }).stroke(path);
    pen.globalAlpha = 0.16;
    pen.fill(path);
    pen.restore();
  }

  wallsAndNames() {
    const { pen, theme } = this;
    pen.save();
    Object.assign(pen, { fillStyle: theme.text, font: '12px sans-serif', textAlign: 'center', textBaseline: 'middle' });
    pen.globalAlpha = 0.6;
    for (const [name, x, y] of this.plan.chambers) pen.fillText(name, this.at({ x, y }).x, this.at({ x, y }).y, 120);
    pen.globalAlpha = 1;
    Object.assign(pen, { strokeStyle: theme.wall, lineWidth: 1.5, lineCap: 'round', lineJoin: 'round' });
    pen.stroke(this.outline);
    pen.clip(this.outline, 'evenodd');
    pen.lineWidth = 4;
    pen.stroke(this.walls);
    pen.restore();
  }

  axes() {
    const { pen, floor } = this, middle = this.at({ x: 0.5, y: 0.5 });
    Object.assign(pen, { fillStyle: this.theme.text, font: '13px sans-serif', textBaseline: 'middle' });
    pen.textAlign = 'center';
    for (const tick of [0, 0.5, 1]) {
      const { x, y } = this.at({ x: tick, y: tick });
      pen.fillText(tick, x, floor.y + floor.h + 21);
      pen.fillText(tick, floor.x - 24, y);
    }
    pen.fillText('position x / L', middle.x, floor.y + floor.h + 38);
    pen.save();
    pen.translate(10, middle.y);
    pen.rotate(-Math.PI / 2);
    pen.fillText('crop load', 0, 0);
    pen.restore();
  }

  ants(ants, length) {
    const { pen, scale } = this, pixels = Math.ceil(1.5 * length * scale);  // finer, for turning
    if (this.sprites?.pixels !== pixels) this.sprites = new Sprites(this.shape, this.colours, this.levels, this.theme, pixels);
    const width = SPRITE.width * length, height = SPRITE.height * length;
    pen.save();
    for (const ant of ants) {
      const { x, y } = this.at(ant), cos = scale * Math.cos(ant.heading), sin = scale * Math.sin(ant.heading);
      const phase = ant.walks ? Math.floor((5 * ant.walked * this.floor.w) / length) % STRIDE.length : 0;
      pen.setTransform(cos, -sin, sin, cos, scale * x, scale * y);
      pen.globalAlpha = ant.isCutOff ? 0.35 : 1;
      pen.drawImage(this.sprites.of(ant, phase), -width / 2, -height / 2, width, height);
    }
    pen.restore();
  }

  dot(ant) {
    const { pen, radius, colours } = this, { x, y } = this.at(ant);
    pen.beginPath();
    if (ant.isForager) {
      for (const [across, up] of [[1, 0], [0, 1], [-1, 0], [0, -1]]) {
        pen.lineTo(x + 1.35 * radius * across, y + 1.35 * radius * up);
      }
      pen.closePath();
    } else pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.fillStyle = colours[ant.tint ?? Math.round(ant.load * (this.levels - 1))];
    pen.fill();
    pen.strokeStyle = ant.isForager ? this.theme.forager : this.theme.outline;
    pen.lineWidth = ant.isRefractory || ant.isForager ? Math.max(0.8, radius / 5) : Math.min(0.5, radius / 10);
    pen.stroke();
  }

  crosses(ants) {
    const { pen } = this, arm = Math.min(0.7 * this.radius, 7);
    pen.beginPath();
    for (const { x, y } of ants.map((ant) => this.at(ant))) {
      for (const slope of [1, -1]) {
        pen.moveTo(x - arm, y - slope * arm);
        pen.lineTo(x + arm, y + slope * arm);
      }
    }
    Object.assign(pen, { strokeStyle: this.theme['cut-off'], lineWidth: Math.max(1, arm / 3) }).stroke();
  }

  // Food on its way from mouth to mouth. A drop's volume grows with the amount.
  drops(drops, neck) {
    const { pen } = this;
    const mouth = (ant) => {
      const { x, y } = this.at(ant);
      return ant.to ? { x: x + neck * Math.cos(ant.heading), y: y - neck * Math.sin(ant.heading) } : { x, y };
    };
    Object.assign(pen, { fillStyle: this.theme.source, strokeStyle: this.theme.arrow, lineWidth: 1 });
    for (const { from, to, amount, part } of drops) {
      const start = mouth(from), end = mouth(to);
      const x = start.x + part * (end.x - start.x), y = start.y + part * (end.y - start.y);
      const radius = this.radius * (0.08 + 0.42 * Math.cbrt(amount));
      const back = Math.atan2(start.y - end.y, start.x - end.x);
      const tail = Math.max(radius, Math.min(4 * radius, Math.hypot(x - start.x, y - start.y)));
      pen.beginPath();
      pen.arc(x, y, radius, back + 1.3, back - 1.3);
      pen.lineTo(x + tail * Math.cos(back), y + tail * Math.sin(back));
      pen.closePath();
      pen.fill();
      pen.stroke();
    }
  }

  arrows(gifts, reach) {
    const { pen, radius } = this, head = Math.max(4, Math.min(0.6 * radius, 9));
    pen.beginPath();
    for (const gift of gifts) {
      const from = this.at(gift.from), to = this.at(gift.to);
      const angle = Math.atan2(to.y - from.y, to.x - from.x);
      const back = (point, length, turn = 0) =>
        [point.x - length * Math.cos(angle + turn), point.y - length * Math.sin(angle + turn)];
      if (Math.hypot(to.x - from.x, to.y - from.y) < 2 * radius) continue;
      const [x, y] = back(to, radius);
      pen.moveTo(...back(from, -radius));
      pen.lineTo(x, y);
      pen.moveTo(...back({ x, y }, head, 0.45));
      pen.lineTo(x, y);
      pen.lineTo(...back({ x, y }, head, -0.45));
    }
    // Long arrows cross the whole nest, so they are drawn fainter.
    pen.globalAlpha = reach > 0.25 ? 0.35 : 0.9;
    Object.assign(pen, { strokeStyle: this.theme.arrow, lineWidth: 1.5 }).stroke();
    pen.globalAlpha = 1;
  }
}
