"""`compare`: a colony's record against the model. Start reading at `analysis.py`.

| files                                        | job                                            |
|----------------------------------------------|------------------------------------------------|
| comparing, result, several                   | the function, and what it returns              |
| reading/, record, numbering, bouts           | from a file to a log that can be tested        |
| analysis, inference                          | which tests are made, and their p-values       |
| shuffling, meeting, spreading                | contacts against a well-mixed colony           |
| positions, alignment, clocks                 | matching tracks to a log                       |
| neighbours, choices                          | contacts against partners drawn from tracks    |
| imitation, traits, rule, amounts, balance    | volumes against the rules of giving            |
| intake, null_model                           | the fit of the intake curve                    |
| verdicts, answers, limits, report, pictures  | the words and pictures                         |
"""
