"""From a file as a laboratory saved it to a `Record`. Start at `choosing.read_record`."""
