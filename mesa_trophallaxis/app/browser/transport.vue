<template>
  <div class="tx-transport" role="group" aria-label="The run">
    <!-- The sidebar comes first in the document, but these come first for the Tab key. -->
    <button tabindex="1" class="tx-play" :disabled="ended" @click="press(runs ? 'Pause' : 'Play')">
      <svg viewBox="0 0 16 16" aria-hidden="true"><path :d="runs ? 'M3 2h4v12H3zM9 2h4v12H9z' : 'M3 1l11 7-11 7z'"/></svg>
      {{ runs ? 'Pause' : 'Play' }}
    </button>
    <button tabindex="1" :disabled="playing || ended" @click="press('Step')">
      <svg viewBox="0 0 16 16" aria-hidden="true"><path d="M2 2l8 6-8 6zM11 2h3v12h-3z"/></svg>
      Step
    </button>
    <button tabindex="1" @click="press('Reset')">
      <svg viewBox="0 0 16 16" aria-hidden="true"><path d="M14 2L6 8l8 6zM2 2h3v12H2z"/></svg>
      Reset
    </button>
  </div>
</template>

<script>
module.exports = {
  mounted() {
    // On a small screen Solara starts with its drawer open, over the nest and these buttons.
    requestAnimationFrame(() => {
      const covering = document.querySelector('.v-navigation-drawer--is-mobile.v-navigation-drawer--open');
      if (covering) this.$el.parentElement?.querySelector('.v-btn')?.click();
    });
  },
  computed: {
    runs() { return this.playing && !this.ended; },
  },
};
</script>
