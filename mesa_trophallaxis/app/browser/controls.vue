<template>
  <div class="tx-controls">
    <div v-for="c in controls" :key="c.name" :data-name="c.name" class="tx-control"
         :class="{ 'tx-idle': c.idle }" :title="c.idle ? `No effect here: ${c.idle}. ${c.help}` : c.help">
      <label :for="id(c)">
        {{ c.label }}
        <i v-if="c.symbol">{{ c.symbol.split('_')[0] }}<sub>{{ c.symbol.split('_')[1] }}</sub></i>
      </label>
      <div v-if="c.choices" class="tx-choices" role="group" :aria-label="c.label">
        <button v-for="[value, words] in c.choices" :key="value" :aria-pressed="String(value === c.value)"
                @click="choose([c.name, value])">{{ words }}</button>
      </div>
      <select v-else-if="c.options" :id="id(c)" @change="choose([c.name, $event.target.value])">
        <option v-for="[value, words] in c.options" :key="value" :value="value" :selected="value === c.value">{{ words }}</option>
      </select>
      <template v-else-if="c.stops">
        <input :id="id(c)" type="range" min="0" :max="c.stops.length - 1"
               :value="c.stops.indexOf(shown(c))" :aria-valuetext="shown(c)"
               @input="$set(dragged, c.name, c.stops[$event.target.value])"
               @change="choose([c.name, c.stops[$event.target.value]])">
        <output>{{ c.unit }}{{ shown(c) }}</output>
      </template>
      <input v-else :id="id(c)" type="checkbox" :checked="c.value"
             @change="choose([c.name, $event.target.checked])">
    </div>
    <div class="tx-control" title="The same seed gives the same run">
      <label :for="id({ name: 'rng' })">Seed</label>
      <input :id="id({ name: 'rng' })" v-model="typed" type="text" maxlength="60"
             placeholder="a new one each run" @change="choose(['rng', typed])">
    </div>
  </div>
</template>

<script>
module.exports = {
  data: () => ({ dragged: {}, typed: '' }),
  created() {
    this.typed = this.seed;
  },
  updated() {
    // A browser may ignore `selected` on an option that has just been added.
    for (const c of this.controls.filter(each => each.options)) {
      this.$el.querySelector(`[data-name="${c.name}"] select`).value = c.value;
    }
  },
  watch: {
    controls() { this.dragged = {}; },
    refusals() { this.dragged = {}; },
    seed(seed) { this.typed = seed; },
  },
  methods: {
    id(control) { return `tx-${this._uid}-${control.name}`; },
    shown(control) { return this.dragged[control.name] ?? control.value; },
  },
};
</script>
