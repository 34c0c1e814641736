"""Who meets whom, against partners drawn from the ants' tracks."""
