"""The block, its tasks and plans, and the solvers. No I/O and no clock."""
