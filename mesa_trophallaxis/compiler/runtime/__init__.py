"""Copying objects into compiled code's memory, running it, and copying them back."""
