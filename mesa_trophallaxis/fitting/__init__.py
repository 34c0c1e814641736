"""`fit`: from a colony's data to the model's parameters. Start reading at `fitting.py`.

| files                     | job                                                         |
|---------------------------|-------------------------------------------------------------|
| fitting, result           | the function, and what it returns                           |
| reading, observations     | from a file to the measured points                          |
| ranges, units, problem    | what is unknown, and the checks that come before any work   |
| simulating, running       | the same points from a simulated colony, on all workers     |
| features, regression      | from simulated points to samples of the parameters          |
| search, goodness          | the rounds of runs, and the test of whether the model fits  |
| findings                  | the intervals, and what the data cannot tell                |
| report, pictures          | the words and pictures                                      |
| html_page                 | both on one page                                            |
"""
