<template>
  <div>
    <div v-show="status" ref="status" class="tx-status"></div>
    <div ref="main" class="tx-main" :class="{ 'tx-failed': !status }">
      <div class="tx-nest">
        <div ref="holder" class="tx-canvas">
          <canvas ref="canvas" role="img" aria-label="The nest" tabindex="0" data-frames="0" data-ticks="0"
                  @click="clicked" @keydown.right="selectNext(1)" @keydown.left="selectNext(-1)"></canvas>
        </div>
        <div class="tx-key">
          <span>empty <i class="tx-scale" :style="{ background: `linear-gradient(90deg, ${colours})` }"></i> full</span>
          <span><i class="tx-source"></i> source</span>
          <span><i class="tx-drop"></i><b class="tx-arrow">→</b> food passed</span>
          <span><i class="tx-resting"></i> refractory</span>
          <span v-if="frame && frame.foragers"><b class="tx-forager">◆</b> forager</span>
          <span v-if="frame && frame.cutOff"><b class="tx-cut-off">✕</b> can never be fed</span>
        </div>
      </div>
      <div ref="charts" class="tx-charts"></div>
    </div>
  </div>
</template>

<script>
module.exports = {
  mounted() {
    const names = '{ Motion, Painter, REST, patch }';
    const { Motion, Painter, REST, patch } = new Function(`${this.scripts}; return ${names};`)();
    for (const part of ['status', 'charts']) {
      this.$watch(part, (html) => patch(this.$refs[part], html), { immediate: true });
    }
    // Not in `data`, where Vue would watch every ant.
    this.motion = new Motion();
    this.painter = new Painter(this.$refs.canvas, this.shape, this.colours);
    this.rest = REST;
    this.stillness = matchMedia('(prefers-reduced-motion: reduce)');
    this.resizing = new ResizeObserver(() => this.measure());
    this.resizing.observe(this.$refs.holder);
    this.fitting = new ResizeObserver(() => requestAnimationFrame(() => this.fit()));
    this.$nextTick(() => this.fitting.observe(this.$el.closest('.tx-page') ?? this.$el));
    if (this.frame) this.take();
  },
  beforeDestroy() {
    this.fitting.disconnect();
    this.resizing.disconnect();
    cancelAnimationFrame(this.request);
    clearTimeout(this.settling);
  },
  watch: {
    frame() { this.take(); this.drawn(this.frame.number); },
    selected() { this.repaint(); },
    '$vuetify.theme.dark'() { this.$nextTick(() => this.measure()); },
  },
  methods: {
    take() {
      this.motion.take(this.frame, performance.now(), this.stillness.matches);
      this.isFresh = true;
      this.repaint();
      clearTimeout(this.settling);
      if (this.motion.isRushing) this.settling = setTimeout(() => this.settle(), this.rest);
    },

    // Once fast-forward has stopped, the dots are ants again.
    settle() {
      this.motion.isRushing = false;
      this.repaint();
    },

    // Tell page.css how much of the screen is taken by what stands above the nest.
    fit() {
      const { main } = this.$refs;
      main?.style.setProperty('--tx-above', `${main.offsetTop}px`);
    },

    measure() {
      this.painter.measure();
      cancelAnimationFrame(this.request);
      this.paint(performance.now());  // at once, since a resized canvas is blank
    },

    repaint() {
      this.request ||= requestAnimationFrame((now) => this.paint(now));
    },

    paint(now) {
      this.request = 0;
      if (!this.frame || !this.painter.hasRoom) return;
      if (this.motion.advance(now)) this.repaint();
      const { dataset } = this.painter.canvas;
      dataset.look = this.painter.paint(this.frame, this.motion, this.selected);
      dataset.frames++;
      if (this.isFresh) dataset.ticks++;
      this.isFresh = false;
    },

    clicked({ offsetX, offsetY }) {
      const distances = this.motion.ants.map((ant) => this.painter.at(ant))
        .map(({ x, y }) => Math.hypot(x - offsetX, y - offsetY));
      const nearest = Math.min(...distances);
      this.select(nearest < this.painter.radius + 14 ? distances.indexOf(nearest) : -1);
    },

    selectNext(step) {
      const count = this.motion.ants.length;
      if (count) this.select((this.selected + step + count) % count);
    },
  },
};
</script>
