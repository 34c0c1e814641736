"""The volumes that ants pass, against the rules of giving."""
