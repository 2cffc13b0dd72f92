"""The journal: a CSV file with a row for each evaluation. docs/journal.md describes the format."""
