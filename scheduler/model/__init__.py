"""The yard's vocabulary: the block, its boxes, tasks and plans."""
