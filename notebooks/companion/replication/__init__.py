"""The ledger: the paper's claims, tested under every reading of it.

`protocol` has the rules. `cases` are the problems and `methods` the solvers; `runs` crosses them, and `scores` reduces
each run to a row. `verdicts` judges those rows, `theory` adds what needs no runs, and `report` writes it all down.
"""
