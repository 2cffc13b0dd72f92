"""Other processes, for `workers=`, `timeout=` and `study`. Start reading at pool.py."""
