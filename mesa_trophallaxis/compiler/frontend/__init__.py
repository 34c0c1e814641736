"""From a function's Python syntax to a dozen kinds of node."""
