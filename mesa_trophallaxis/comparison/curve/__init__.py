"""The fit of the intake curve."""
