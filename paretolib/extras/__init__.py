"""What is built on the core, and loaded when it is first used. The core imports none of it."""
