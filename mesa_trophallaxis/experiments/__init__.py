"""`simulate` and `sweep`. Start reading at `simulation.py`.

| files                                | job                                                  |
|--------------------------------------|------------------------------------------------------|
| simulation, runs, schedule           | `simulate`: running colonies, and when to sample     |
| rules, rules_file, source_files      | a user's classes, values and reporters               |
| scheduling, workers                  | spreading runs over threads, processes or a cluster  |
| result, tables, arrival              | what `simulate` returns                              |
| mistakes, spreadsheets               | error messages for a user's code, and safe CSV cells |
| sweeps/                              | `sweep` and `load`                                   |
"""
