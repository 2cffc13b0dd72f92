"""`adaptive_emrp` against the field: problems, peers, studies, and their tables and figures."""
