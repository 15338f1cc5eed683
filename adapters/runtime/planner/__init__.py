"""The planner's own process, so that a search never holds up a stop."""
