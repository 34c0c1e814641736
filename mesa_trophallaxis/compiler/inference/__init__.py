"""What is known of each value before the run: its type."""
