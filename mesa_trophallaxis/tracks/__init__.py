"""Where tracked ants were at each moment. Start at `value.py`, and go on with `reading.py`."""
