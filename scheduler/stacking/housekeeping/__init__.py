"""Moves that no task asks for, made in idle time."""
