"""Whether the user's functions have changed, for a journal, a study's cache and the workers."""
