"""The paper's four solvers. They see a problem only through `Run`, and know nothing of networks or plots."""
