"""The twin's state as its users see it."""
