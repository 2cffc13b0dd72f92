"""The claims of the paper, tested over many seeds: `runs` measures, `claims` states, `ledger` judges."""
