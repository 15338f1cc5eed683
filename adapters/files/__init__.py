"""Task, yard and plan files."""
