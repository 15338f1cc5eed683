"""The vehicles at the ends that have lanes, the terminal that reports them, and their witness."""
