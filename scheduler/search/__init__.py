"""The genetic algorithm and the dispatching rules, on compiled kernels."""
