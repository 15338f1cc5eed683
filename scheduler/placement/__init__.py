"""Which permitted slot is best for a box, and why."""
