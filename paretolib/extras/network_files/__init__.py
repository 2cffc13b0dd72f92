"""Reading a user's own network: a table of users, and a measured gain matrix."""
