"""Which tasks make sense for a block. Start at `gate`."""
