"""Our own solver, `adaptive_emrp`. It is not in the paper."""
