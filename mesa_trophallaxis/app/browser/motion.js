// Where each ant and each drop of food is at any moment between two of the server's frames.
// Places are in units of the nest's width, and times in milliseconds.

const WHOLE = 0xffff;
const LONE_GLIDE = 450;  // after Step, when there is no pace to keep up with
const REST = 700;  // a longer wait for a frame is a pause
const SHORTEST_FLIGHT = 280;  // of a drop; the eye misses a quicker one
const TURN = 70;  // to turn most of the way to a new heading
const MOST_DROPS = 100;
const MOST_TICKS = 5;  // in one glide; more is fast-forward
const GOLDEN_ANGLE = 2.39996;

function wordsOf(text) {
  const letters = atob(text), bytes = new Uint8Array(letters.length);
  for (let i = 0; i < letters.length; i++) bytes[i] = letters.charCodeAt(i);
  return new Uint16Array(bytes.buffer);
}

class Motion {
  constructor() {
    Object.assign(this, { ants: [], gifts: [], drops: [], ticks: Infinity, start: -Infinity });
  }

  // Set out for a new frame from wherever the ants now are. If `isStill`, nothing is animated.
  take(frame, plan, now, isStill) {
    const ticks = frame.ticks - this.ticks, wait = now - this.start, isPlaying = wait < REST;
    const known = new Map(ticks >= 0 && frame.ticks && frame.antLength
      ? this.ants.filter((ant) => !ant.isUnseen).map((ant) => [ant.id, ant]) : []);
    const glides = !isStill && frame.antLength > 0 && ticks > 0 && ticks <= MOST_TICKS;
    if (this.ants.length) this.advance(now);
    this.pace = isPlaying ? 0.7 * (this.pace ?? wait) + 0.3 * wait : undefined;
    // A little longer than the pace, so that a late frame does not make the ants halt.
    this.duration = !glides ? 0 : isPlaying ? 1.3 * this.pace + 20 : LONE_GLIDE;
    this.isRushing = isPlaying && ticks > MOST_TICKS;
    Object.assign(this, { glides, ticks: frame.ticks, start: now, now, isLine: plan.isLine });

    const words = wordsOf(frame.ants), tints = frame.tints && wordsOf(frame.tints);
    this.ants = [];
    for (let i = 0; i < words.length; i += 4) {
      const tag = words[i + 3], id = tag >> 4;
      const to = { x: words[i] / WHOLE, y: words[i + 1] / WHOLE, load: words[i + 2] / WHOLE };
      const ant = known.get(id) ?? this.newAnt(id, to);
      known.delete(id);
      ant.walks = this.aim(ant, ant.to, to);
      ant.from = { x: ant.x, y: ant.y, load: ant.load };
      ant.to = to;
      ant.isRefractory = tag & 1;
      ant.isCutOff = tag & 2;
      ant.isForager = tag & 4;
      ant.isUnseen = tag & 8;  // in this frame of her track
      ant.tint = tints?.[i / 4];
      this.ants.push(ant);
    }
    this.takeGifts(wordsOf(frame.gifts), plan.sources, now);
  }

  newAnt(id, to) {
    const heading = this.isLine ? Math.PI / 2 : id * GOLDEN_ANGLE;
    return { id, x: to.x, y: to.y, load: to.load, to, heading, aim: heading, walked: id };
  }

  // Have her turn to the direction between two places, if they differ.
  aim(ant, from, to) {
    const dx = to.x - from.x, dy = this.isLine ? 0 : to.y - from.y;
    if (dx || dy) ant.aim = Math.atan2(dy, dx);
    return Boolean(dx || dy);
  }

  takeGifts(words, sources, now) {
    const agentAt = (place) => this.ants[place] ?? sources[WHOLE - place];
    this.gifts = [];
    for (let i = 0; i < words.length; i += 3) {
      const from = agentAt(words[i]), to = agentAt(words[i + 1]);
      if (!from || !to || from.isUnseen || to.isUnseen) continue;
      const duration = Math.max(this.duration, SHORTEST_FLIGHT);
      this.gifts.push({ from, to, amount: words[i + 2] / WHOLE, start: now, duration, part: 0 });
      for (const [ant, partner] of [[from, to], [to, from]]) {
        if (ant.to && !ant.walks && !this.isLine) this.aim(ant, ant.to, partner.to ?? partner);
      }
    }
    // Quick ticks share the room for drops. The largest gifts come first.
    const room = Math.ceil(MOST_DROPS * Math.min(1, (this.pace ?? REST) / SHORTEST_FLIGHT) ** 1.5);
    this.drops = this.glides ? [...this.drops, ...this.gifts.slice(0, room)] : [];
  }

  // Move everything to where it is at this time, and tell whether more is to come.
  advance(now) {
    now = Math.max(now, this.now);
    const part = this.glides ? Math.min((now - this.start) / this.duration, 1) : 1;
    const turn = this.glides ? 1 - Math.exp((this.now - now) / TURN) : 1;
    let isTurning = false;
    for (const ant of this.ants) {
      const { from, to } = ant, x = from.x + part * (to.x - from.x), y = from.y + part * (to.y - from.y);
      if (ant.walks) ant.walked += Math.hypot(x - ant.x, y - ant.y);
      ant.x = x;
      ant.y = y;
      ant.load = from.load + part * (to.load - from.load);
      const angle = Math.atan2(Math.sin(ant.aim - ant.heading), Math.cos(ant.aim - ant.heading));
      ant.heading += turn * angle;
      isTurning ||= Math.abs((1 - turn) * angle) > 0.03;
    }
    for (const drop of this.drops) drop.part = (now - drop.start) / drop.duration;
    this.drops = this.drops.filter((drop) => drop.part < 1);
    this.now = now;
    this.isMoving = part < 1 || isTurning || this.drops.length > 0;
    return this.isMoving;
  }
}
