"""The search for small budgets: model the problem, and evaluate where the model expects the front to gain most."""
