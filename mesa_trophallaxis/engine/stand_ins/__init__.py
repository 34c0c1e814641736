"""Stand-ins for the colony's own code."""
