"""Notebook 06's experiment: running a method under our own count and clock, and making Table I of the runs.

pandas and SciPy are imported where they are used, so that a browser fetches them only once they are needed.
"""
