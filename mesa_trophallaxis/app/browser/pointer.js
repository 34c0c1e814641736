// Strokes that are drawn with a mouse, a finger or the keyboard.
// The arrow keys move a cursor, and Enter puts the pen down or lifts it.

const MOST_POINTS = 400;  // as in actions.py
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const KEY_STEP = 0.05, FINE_KEY_STEP = 0.01;

class Pointer {
  // The `surface` has `pointAt(event)`, `size()`, `begin(point, isTouch)`, `finish(stroke)` and
  // `redraw()`. If `begin` gives false, a finger scrolls the page and there is no stroke.
  constructor(element, surface) {
    Object.assign(this, { surface, stroke: null, cursor: null });
    const listen = (name, handler) => element.addEventListener(name, handler, { passive: false });
    listen('pointerdown', (event) => {
      if (!event.isPrimary || event.button) return;
      this.cursor = null;
      this.begin(surface.pointAt(event), event.pointerType === 'touch');
      if (this.stroke) element.setPointerCapture(event.pointerId);
    });
    listen('touchstart', (event) => { if (this.stroke) event.preventDefault(); });
    listen('pointermove', (event) => { if (event.isPrimary && !this.cursor) this.extend(surface.pointAt(event)); });
    listen('pointerup', (event) => { if (event.isPrimary) this.finish(); });
    listen('pointercancel', () => this.cancel());
    listen('blur', () => { if (this.cursor) this.cancel(); });
  }

  begin(point, isTouch) {
    this.stroke = this.surface.begin(point, isTouch) ? [point] : null;
    this.surface.redraw();
  }

  extend({ x, y }) {
    if (!this.stroke) return;
    if (this.stroke.length >= MOST_POINTS) this.stroke = this.stroke.filter((_, i) => i % 2 === 0);
    this.stroke.push({ x: Math.min(Math.max(x, -0.5), 1.5), y: Math.min(Math.max(y, -0.5), 1.5) });
    this.surface.redraw();
  }

  finish() {
    const { stroke } = this;
    this.stroke = null;
    if (stroke) this.surface.finish(stroke);
    this.surface.redraw();
  }

  cancel() {
    this.stroke = this.cursor = null;
    this.surface.redraw();
  }

  press(event) {
    const arrow = ARROWS[event.key], isPen = event.key === 'Enter' || event.key === ' ';
    if (event.key === 'Escape') this.cancel();
    if (!arrow && !isPen) return;
    event.preventDefault();
    const { width, height, start } = this.surface.size(), step = event.shiftKey ? FINE_KEY_STEP : KEY_STEP;
    const { x, y } = this.cursor ?? start, [across, up] = arrow ?? [0, 0];
    const within = (value, most) => Math.min(Math.max(value, 0), most);
    this.cursor = { x: within(x + across * step, width), y: within(y + up * step, height) };
    if (arrow) this.extend(this.cursor);
    else if (this.stroke) this.finish();
    else this.begin(this.cursor, false);
    this.surface.redraw();
  }
}

const asPairs = (stroke) => stroke.map(({ x, y }) => [x, y]);
