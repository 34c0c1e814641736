// What a stroke means: in the nest with each tool, and on the plot of the intake.
// `view` is the Vue component of nest.vue. The server's side of this is actions.py.

const ERASER = 0.04;  // its radius, as in actions.py
const GRIP = 14;  // pixels by which a click may miss

class NestTools {
  constructor(view) {
    Object.assign(this, { view, painter: view.painter, action: null });
    this.pointer = new Pointer(view.$refs.canvas, this);
  }

  pointAt({ clientX, clientY }) {
    const { left, top } = this.painter.canvas.getBoundingClientRect();
    return this.painter.pointAt(clientX - left, clientY - top);
  }

  size() {
    const { width, height } = this.painter.plan;
    return { width, height, start: { x: width / 2, y: height / 2 } };
  }

  redraw() { this.view.repaint(); }

  pixelsBetween(a, b) {
    const from = this.painter.at(a), to = this.painter.at(b);
    return Math.hypot(from.x - to.x, from.y - to.y);
  }

  nearest(things, point) {
    const distances = things.map((each) => (each.isUnseen ? Infinity : this.pixelsBetween(each, point)));
    const distance = Math.min(...distances);
    return { place: distances.indexOf(distance), distance };
  }

  begin(point, isTouch) {
    const { view, painter } = this, source = this.nearest(painter.plan.sources, point);
    this.action = view.tool;
    if (view.tool === 'source' && source.distance < 1.5 * GRIP) this.action = 'drag';
    if (view.tool !== 'select') return true;
    const ant = this.nearest(view.motion.ants, point);
    if (source.distance < GRIP && source.distance <= ant.distance + GRIP / 2) {
      this.action = 'drag';
      return true;
    }
    const place = ant.distance < painter.radius + GRIP ? ant.place : -1;
    const wasSelected = place === view.inspection.place;
    if (!wasSelected) view.act(['select', place]);
    this.action = 'move';
    return place >= 0 && (wasSelected || !isTouch);  // or the nest would leave no room to scroll
  }

  finish(stroke) {
    const isDrag = this.action === 'drag' || this.action === 'move';
    if (isDrag && this.pixelsBetween(stroke[0], stroke.at(-1)) < GRIP / 3) return;
    this.view.act([this.action, asPairs(isDrag ? [stroke[0], stroke.at(-1)] : stroke)]);
  }

  press(event) {
    const { view } = this, { ants } = view.motion, { place } = view.inspection, arrow = ARROWS[event.key];
    if (view.tool !== 'select') return this.pointer.press(event);
    if (event.key === 'Escape') view.act(['select', -1]);
    if (!arrow || !ants.length) return;
    event.preventDefault();
    if (event.shiftKey && ants[place]) {
      const { x, y } = ants[place].to;
      view.act(['move', [[x + KEY_STEP * arrow[0], y + KEY_STEP * arrow[1]]]]);
    } else {
      const step = arrow[0] || -arrow[1];
      view.act(['select', ((place < 0 && step < 0 ? 0 : place) + step + ants.length) % ants.length]);
    }
  }

  // The stroke under way, and the keyboard's cursor.
  paint() {
    const { painter, action } = this, { pen, theme } = painter, { stroke, cursor } = this.pointer;
    pen.save();
    if (stroke && (action === 'wall' || action === 'erase')) {
      const width = action === 'wall' ? 3 : 2 * ERASER * painter.floor.w;
      Object.assign(pen, { strokeStyle: theme.chosen, lineWidth: width, lineCap: 'round', lineJoin: 'round' });
      pen.globalAlpha = action === 'wall' ? 1 : 0.4;
      pen.stroke(painter.pathOf([[stroke[0], ...stroke]]));
    } else if (stroke?.length > 1) {
      pen.globalAlpha = 0.7;
      if (action === 'move') painter.ring(stroke.at(-1), painter.radius);
      else painter.source(stroke.at(-1));
    }
    pen.restore();
    if (cursor) painter.ring(cursor, 3);
  }
}

class Sketcher {
  constructor(view) {
    this.view = view;
    this.pointer = new Pointer(view.$refs.paper, this);
  }

  get plot() { return this.view.$refs.intake.querySelector('figure > div').getBoundingClientRect(); }

  pointAt({ clientX, clientY }) {
    const { left, bottom, width, height } = this.plot;
    return { x: (clientX - left) / width, y: (bottom - clientY) / height };
  }

  size() { return { width: 1, height: 1, start: { x: 0, y: 0 } }; }

  begin() { return true; }

  finish(stroke) { if (stroke.length > 1) this.view.act(['sketch', asPairs(stroke)]); }

  redraw() {
    const { paper } = this.view.$refs, { stroke, cursor } = this.pointer;
    const { plot } = this, { left, top } = paper.getBoundingClientRect();
    const pixels = ({ x, y }) => `${plot.left - left + x * plot.width} ${plot.bottom - top - y * plot.height}`;
    const line = stroke ? `M${stroke.map(pixels).join('L')}` : '';
    paper.querySelector('path').setAttribute('d', line + (cursor ? `M${pixels(cursor)}m-7 0h14m-7-7v14` : ''));
  }
}
