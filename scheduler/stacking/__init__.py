"""From tasks to moves: which tasks make sense, and where each box goes. Start at `moves`."""
