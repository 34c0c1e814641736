"""Sweeps over many colonies, and their storage. Start reading at `sweeping.py`."""
