// Small pictures of an ant, each drawn once: stamping one costs far less than her dozen lines.

const STRIDE = [0, 0.07, 0, -0.07];  // how far a foot is ahead, in each phase of a step
const SPRITE = { width: 1.32, height: 0.84 };  // in ant lengths, about her centre

class Sprites {
  // `shape` is plotting/ant_shape.py, and `colours` begin with so many `levels` of load.
  constructor(shape, colours, levels, theme, pixels) {
    Object.assign(this, { shape, colours, levels, theme, pixels, drawn: new Map() });
  }

  of(ant, phase) {
    const level = Math.round(ant.load * (this.levels - 1)), tint = ant.tint ?? level;
    const key = 8 * (STRIDE.length * (this.levels * tint + level) + phase) + ant.isRefractory + ant.isForager;
    if (!this.drawn.has(key)) this.drawn.set(key, this.draw(ant, level, tint, STRIDE[phase]));
    return this.drawn.get(key);
  }

  draw({ isRefractory, isForager }, level, tint, stride) {
    const { shape, theme, pixels } = this, canvas = document.createElement('canvas');
    canvas.width = Math.ceil(SPRITE.width * pixels);
    canvas.height = Math.ceil(SPRITE.height * pixels);
    const pen = canvas.getContext('2d');
    pen.setTransform(canvas.width / SPRITE.width, 0, 0, canvas.height / SPRITE.height,
                     canvas.width / 2, canvas.height / 2);
    pen.fillStyle = pen.strokeStyle = isForager ? theme.forager : theme.body;
    Object.assign(pen, { lineWidth: shape.LIMB_WIDTH, lineCap: 'round', lineJoin: 'round' });
    for (const side of [1, -1]) {
      const limb = (points, ahead) => points.forEach(([x, y], joint) =>
        pen[joint ? 'lineTo' : 'moveTo'](x + (ahead * joint) / 2, side * y));
      limb(shape.ANTENNA, 0);
      // Ants walk on alternate tripods: fore and hind leg of one side, middle leg of the other.
      shape.LEGS.forEach((leg, index) => limb(leg, side * stride * (-1) ** index));
    }
    pen.stroke();
    const fill = ([centre, length, width]) => {
      pen.beginPath();
      pen.ellipse(centre, 0, length, width, 0, 0, 2 * Math.PI);
      pen.fill();
    };
    fill(shape.HEAD);
    fill(shape.THORAX);
    const load = level / (this.levels - 1);
    pen.fillStyle = this.colours[tint];
    fill(shape.EMPTY_ABDOMEN.map((empty, i) => empty + load * (shape.FULL_ABDOMEN[i] - empty)));
    pen.lineWidth = shape.LIMB_WIDTH * (isRefractory ? 1.5 : 0.6);
    pen.stroke();
    return canvas;
  }
}
