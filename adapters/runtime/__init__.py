"""The twin against the wall clock: its links, its planner process, and its end of MQTT."""
