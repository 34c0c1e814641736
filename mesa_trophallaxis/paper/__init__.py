"""The figures and claims of the paper, computed anew. Start reading at `reproduce.py`."""
