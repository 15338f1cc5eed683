"""The site file: every setting of a block, its cranes and its broker."""
