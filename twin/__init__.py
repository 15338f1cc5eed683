"""The twin: a state machine that mirrors the cranes, reserves the rail and dispatches."""
