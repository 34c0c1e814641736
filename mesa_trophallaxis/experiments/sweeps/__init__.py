"""`sweep` and `load`. Start reading at `sweeping.py`.

A *point* is one combination of the swept values. A *study* is all that one folder holds, which
several calls of `sweep` may have added to. A *part* is the stored output of one task.

| files                           | job                                                   |
|---------------------------------|-------------------------------------------------------|
| design, columns, labels         | checking the points, and giving each run its seed     |
| tasks, estimate                 | dividing the runs into tasks, and predicting the cost |
| job                             | turning the runs of a task into a part                |
| parts, manifest, locking        | the files in a study's folder                         |
| resuming, rounding              | whether a call may add to a stored study              |
| result                          | what `sweep` and `load` return                        |
"""
