<template>
  <div class="tx-view">
    <div v-show="status" ref="status" class="tx-status"></div>
    <div ref="main" class="tx-main" :class="{ 'tx-failed': !status, 'tx-wide': plan && plan.height < 0.56 }">
      <div class="tx-nest">
        <div class="tx-tools">
          <div class="tx-choices" role="group" aria-label="Tool">
            <button v-for="(each, name) in tools" :key="name" :aria-pressed="String(name === tool)"
                    :disabled="name === 'wall' && plan && plan.isLine" :title="each.hint"
                    @click="tool = name">{{ each.label }}</button>
          </div>
          <select aria-label="Colour the ants by" @focus="act(['colour', shown.colour])"
                  @change="act(['colour', $event.target.value])">
            <option value="" :selected="!shown.colour">Colour: load</option>
            <option v-for="name in shown.names" :key="name" :value="name" :selected="name === shown.colour">Colour: {{ name }}</option>
          </select>
        </div>
        <div ref="holder" class="tx-canvas">
          <canvas ref="canvas" role="img" aria-label="The nest" tabindex="0" data-frames="0" data-ticks="0"
                  :aria-description="tools[tool].keys" :data-tool="tool" @keydown="hands.press($event)"></canvas>
          <p class="tx-keys">{{ tools[tool].keys }}</p>
        </div>
        <div class="tx-key">
          <span v-if="tool !== 'select'" class="tx-hint">{{ tools[tool].hint }}</span>
          <template v-if="shown.legend && shown.legend.categories">
            <span v-for="[words, tint] in shown.legend.categories" :key="tint">
              <i :style="{ background: colours[tint] }"></i> {{ words }}
            </span>
          </template>
          <span v-else>
            {{ shown.legend ? shown.legend.low : 'empty' }}
            <i class="tx-scale" :style="{ background: `linear-gradient(90deg, ${colours.slice(0, levels)})` }"></i>
            {{ shown.legend ? shown.legend.high : 'full' }}
          </span>
          <span><i class="tx-source"></i> source</span>
          <span><i class="tx-drop"></i><b class="tx-arrow">→</b> food passed</span>
          <span><i class="tx-resting"></i> resting</span>
          <span v-if="hasForagers"><b class="tx-forager">◆</b> forager</span>
          <span v-if="hasCutOff"><b class="tx-cut-off">✕</b> can never be fed</span>
        </div>
      </div>
      <div class="tx-large">
        <div ref="intake" class="tx-charts"></div>
        <svg v-show="isSketching" ref="paper" class="tx-sheet" tabindex="0" role="application"
             aria-label="Your sketch. The arrow keys move the pen, and Enter puts it down or lifts it."
             @keydown="sketcher.pointer.press($event)"><path/></svg>
        <div class="tx-buttons">
          <button title="Draw the curve that you expect" @click="toggleSketch">{{ isSketching ? 'Done' : 'Sketch' }}</button>
          <template v-if="isSketching">
            <button @click="act(['axis', 'shorter'])">Less time</button>
            <button @click="act(['axis', 'longer'])">More time</button>
            <button @click="act(['sketch', null])">Clear</button>
          </template>
        </div>
      </div>
      <div class="tx-small">
        <section v-if="shown.ant" class="tx-inspector" aria-label="The selected ant">
          <header>
            <b>{{ shown.ant.title }}</b>
            <button aria-label="Close" @click="act(['select', -1])">✕</button>
          </header>
          <div class="tx-buttons">
            <button @click="act(['fill', null])">Fill</button>
            <button @click="act(['empty', null])">Empty</button>
            <button @click="act(['remove', null])">Remove</button>
          </div>
          <div class="tx-values" tabindex="0">
            <div v-for="[name, value] in shown.ant.rows" :key="name"><span>{{ name }}</span><b>{{ value }}</b></div>
          </div>
        </section>
        <div ref="small" class="tx-charts"></div>
      </div>
    </div>
  </div>
</template>

<script>
const PEN_KEYS = 'The arrow keys move the cursor. Enter starts, and Enter again ends.';

module.exports = {
  data: () => ({
    tool: 'select',
    isSketching: false,
    hasForagers: false,  // copied from each frame, or every frame would have Vue render the template
    hasCutOff: false,
    tools: {
      select: {
        label: 'Select',
        hint: 'Click an ant to see her state. Drag an ant or a source to move it.',
        keys: 'The arrow keys select an ant. With Shift, they move her.',
      },
      wall: { label: 'Wall', hint: 'Drag to draw a wall.', keys: PEN_KEYS },
      erase: { label: 'Erase', hint: 'Drag over a thin wall, or click a source.', keys: PEN_KEYS },
      source: { label: 'Source', hint: 'Click to add a source, or drag one.', keys: PEN_KEYS },
    },
  }),
  computed: {
    shown() { return this.inspection ?? { names: [], colour: '' }; },
  },
  mounted() {
    const names = '{ Motion, NestTools, Painter, Plan, REST, Sketcher, patch }';
    const { Motion, NestTools, Painter, Plan, REST, Sketcher, patch } = new Function(`${this.scripts}; return ${names};`)();
    // Not in `data`, where Vue would watch every ant.
    this.motion = new Motion();
    this.painter = new Painter(this.$refs.canvas, this.shape, this.colours, this.levels);
    this.hands = new NestTools(this);
    this.sketcher = new Sketcher(this);
    this.rest = REST;
    this.stillness = matchMedia('(prefers-reduced-motion: reduce)');
    const follow = (trait, handler) => this.$watch(trait, (value) => value && handler(value), { immediate: true });
    follow('status', (html) => patch(this.$refs.status, html));
    follow('charts', ([intake, small]) => {
      patch(this.$refs.intake, intake);
      patch(this.$refs.small, small);
    });
    follow('plan', (plan) => {
      this.painter.plan = new Plan(plan);
      if (plan.isLine && this.tool === 'wall') this.tool = 'select';
      this.repaint();
    });
    follow('frame', (frame) => this.take(frame));
    this.resizing = new ResizeObserver(() => this.measure());
    this.resizing.observe(this.$refs.holder);
  },
  beforeDestroy() {
    this.resizing.disconnect();
    cancelAnimationFrame(this.request);
    clearTimeout(this.settling);
  },
  watch: {
    inspection() { this.repaint(); },
    '$vuetify.theme.dark'() { this.$nextTick(() => this.measure()); },
  },
  methods: {
    take(frame) {
      this.motion.take(frame, this.painter.plan, performance.now(), this.stillness.matches);
      Object.assign(this, { isFresh: true, hasForagers: frame.foragers, hasCutOff: frame.cutOff });
      this.repaint();
      clearTimeout(this.settling);
      if (this.motion.isRushing) this.settling = setTimeout(() => this.settle(), this.rest);
      this.drawn?.(frame.number);
    },

    // Once fast-forward has stopped, the dots are ants again.
    settle() {
      this.motion.isRushing = false;
      this.repaint();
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
      dataset.look = this.painter.paint(this.frame, this.motion, this.shown.place);
      this.hands.paint();
      dataset.frames++;
      if (this.isFresh) dataset.ticks++;
      this.isFresh = false;
    },

    toggleSketch() {
      this.isSketching = !this.isSketching;
      if (!this.isSketching) return;
      if (!this.$refs.intake.querySelector('.tx-sketch')) this.act(['axis', 'start']);
      this.$nextTick(() => this.$refs.paper.focus());
    },
  },
};
</script>
