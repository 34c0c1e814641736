"""Reading a user's code: its source, what it overrides, and where it went wrong."""
