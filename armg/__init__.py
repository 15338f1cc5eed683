"""Plan, check and simulate the work of two stacking cranes on one rail."""
