"""Made-up yards and tasks."""
