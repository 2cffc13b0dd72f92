"""The ledger: the paper's claims, tested under every reading of it.

`protocol` has the rules. `cases` are the problems and `methods` the solvers; `runs` crosses them, and `scores` reduces
each run to a row. `verdicts` judges those rows, `theory` adds what needs no runs, and `report` lays out the tables.
The words are written out in the Markdown files here; tests/notebooks/test_findings.py holds them to the runs.
"""
