"""What the compiler is told about the colony. It all reaches the compiler as a `ColonyRun`."""
