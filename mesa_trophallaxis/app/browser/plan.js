// The floor, the walls and the sources, as `plan_of` in frames.py sends them.

const RAYS = 90;  // round a circle; further ones pass on both sides of each corner
const MOST_CORNERS = 400;

class Plan {
  constructor(plan) {
    const points = (line) => line.map(([x, y]) => ({ x, y }));
    Object.assign(this, plan);
    this.floor = plan.floor.map(points);
    this.walls = plan.walls.map(points);
    this.sources = points(plan.sources);
    this.segments = [...this.floor, ...this.walls].flatMap((line) => line.slice(1).map((b, i) => [line[i], b]));
    this.sourceRanges = this.sources.map((source) => this.rangeOf(source));
  }

  // The corners of the region that is within reach of a point, and in sight of it.
  rangeOf({ x, y }) {
    const reach = Math.min(this.reach, 2);
    if (this.isLine) return [[-1, -1], [1, -1], [1, 2], [-1, 2]].map(([side, y]) => ({ x: x + side * reach, y }));
    const near = this.segments.filter(([a, b]) =>
      Math.min(a.x, b.x) < x + reach && Math.max(a.x, b.x) > x - reach
      && Math.min(a.y, b.y) < y + reach && Math.max(a.y, b.y) > y - reach);
    const angles = Array.from({ length: RAYS }, (_, i) => Math.PI * ((2 * i + 1) / RAYS - 1));
    for (const corner of near.flat().slice(0, MOST_CORNERS)) {
      const angle = Math.atan2(corner.y - y, corner.x - x);
      angles.push(angle - 1e-4, angle + 1e-4);
    }
    return angles.sort((a, b) => a - b).map((angle) => {
      const dx = Math.cos(angle), dy = Math.sin(angle);
      let length = reach;
      for (const [a, b] of near) {
        const ex = b.x - a.x, ey = b.y - a.y, cross = dx * ey - dy * ex;
        const alongRay = ((a.x - x) * ey - (a.y - y) * ex) / cross;
        const alongWall = ((a.x - x) * dy - (a.y - y) * dx) / cross;
        // A wall on which the point itself stands does not count.
        if (alongRay > 3e-5 && alongRay < length && alongWall >= 0 && alongWall <= 1) length = alongRay;
      }
      return { x: x + length * dx, y: y + length * dy };
    });
  }
}
