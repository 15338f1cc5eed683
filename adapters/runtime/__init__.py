"""The twin against the wall clock: its links, its planner process, its history."""
