"""The emulated PLCs on real sockets. Start at `both`."""
