"""Many runs at once, and a cache that keeps the finished ones."""
