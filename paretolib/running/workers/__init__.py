"""Other processes for `study` and `workers=`, which never run a module as it was before an edit."""
