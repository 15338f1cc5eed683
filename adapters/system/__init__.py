"""The operating system: ports, processes, signals and logs."""
