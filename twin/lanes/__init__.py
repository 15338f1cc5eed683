"""Vehicles at an end with lanes: what is reported of them, and who gets which lane."""
