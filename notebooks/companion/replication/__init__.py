"""The ledger: the paper's claims, tested under two readings of it.

`protocol` has the claims and the rules. `cases` are the problems and `solvers` the methods; `plan` crosses them into
runs, which `stored` makes, scores and checks. `verdicts` judges those, `theory` adds what needs no runs, and `ledger`
holds all the numbers. `report` fills them into the Markdown files here, whose sentences quote them by the names that
`quoted` gives. tests/notebooks/test_findings.py holds the rest of each sentence to the runs.
"""
