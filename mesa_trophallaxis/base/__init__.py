"""What makes the colony a Mesa model: its construction, live parameters and warnings."""
