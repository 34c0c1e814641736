"""What a visitor can choose, and the checks on each choice."""
