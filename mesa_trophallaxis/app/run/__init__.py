"""One tab's colony: running it, and remembering what it did."""
