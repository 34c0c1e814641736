<template>
  <div class="tx-strategies">
    <select aria-label="Rules" :value="chosen" @change="choose(['@rules', $event.target.value])">
      <option v-for="[name, label] in names" :key="name" :value="name">{{ label }}</option>
    </select>
    <button :aria-expanded="String(isOpen)" @click="isOpen = !isOpen">{{ isOpen ? 'Hide code' : 'Code' }}</button>
    <pre v-show="isOpen" class="tx-code" tabindex="0">{{ code }}</pre>
  </div>
</template>

<script>
module.exports = {
  data: () => ({ isOpen: false }),
  mounted() {
    this.showAddress();
  },
  watch: {
    query() { this.showAddress(); },
  },
  methods: {
    // In place, so that Back leaves the page and does not undo a slider.
    showAddress() {
      if (this.query) history.replaceState(history.state, '', `?${this.query}`);
    },
  },
};
</script>
