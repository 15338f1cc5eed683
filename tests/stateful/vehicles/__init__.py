"""What a story adds where its block has lanes."""
