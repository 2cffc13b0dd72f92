"""A user's own table: reading it, and finding its front."""
