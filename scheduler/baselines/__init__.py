"""The solvers that the paper compares: its genetic algorithm, an ant colony and an exact model."""
