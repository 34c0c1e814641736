"""Tables as laboratories save them: their cells, headers, numbers, times and tags."""
