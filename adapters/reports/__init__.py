"""What people read after a run: summaries, timetables, charts and pages."""
