"""Which boxes must move before a task's box can, and where they go."""
