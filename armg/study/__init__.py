"""Many plans side by side: modes, solvers, task counts, buffers and reaches."""
