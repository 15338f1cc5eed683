"""Whole screens: one block, all blocks, and a replay."""
