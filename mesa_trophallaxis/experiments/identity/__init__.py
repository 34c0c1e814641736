"""A hash of a user's rules, so that a stored study is not resumed with other rules.

The hash covers the classes and reporters, and every function, class and value that they refer to.
Whatever it cannot cover, such as a file that a rule reads, is listed as *unseen*.

Stored studies depend on the exact text that is hashed, so do not reword any string that
`reach.py` or `contents.py` puts into it. Start reading at `digests.py`.
"""
