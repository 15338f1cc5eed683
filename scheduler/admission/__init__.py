"""Which tasks and inventories make sense for a block. Start at `gate`."""
