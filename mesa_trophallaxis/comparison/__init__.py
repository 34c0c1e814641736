"""`compare`: a colony's record against the model. Start reading at `analysis.py`.

| files                       | job                                         |
|-----------------------------|---------------------------------------------|
| comparing, result, several  | the function, and what it returns           |
| reading/, record, numbering | from a file to a log that can be tested     |
| analysis, inference         | which tests are made, and their p-values    |
| contacts/                   | contacts against a well-mixed colony        |
| space/                      | contacts against partners drawn from tracks |
| volumes/                    | volumes against the rules of giving         |
| curve/                      | the fit of the intake curve                 |
| reporting/                  | the words and pictures                      |
"""
