"""The tables behind a nest's answers, and the code that both engines run on them."""
