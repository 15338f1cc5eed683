"""When to plan again, what the planner is told, and how a request is answered."""
