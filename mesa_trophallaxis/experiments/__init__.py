"""`simulate` and `sweep`. Start reading at `simulation.py`.

| files                        | job                                                        |
|------------------------------|------------------------------------------------------------|
| simulation, ensembles        | `simulate`: its arguments, and its runs as a job           |
| rules, rules_file, sampling  | a user's classes, values and reporters, and when to sample |
| calls                        | where a job's tasks run; the order of warnings and errors  |
| tasks, runs                  | the one kind of task, and the recording of its runs        |
| parcels, identity/           | sending a job to a worker, which must have the same rules  |
| scheduling, workers          | threads, processes and executors                           |
| result, tables, arrival      | what `simulate` returns                                    |
| spreadsheets                 | safe CSV cells                                             |
| sweeps/                      | `sweep` and `load`                                         |
"""
