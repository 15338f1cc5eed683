"""Site, task, yard and plan files."""
