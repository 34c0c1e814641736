"""Who meets whom, against a well-mixed colony."""
