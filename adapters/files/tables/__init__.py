"""From a file in any of our formats to rows of cells. Start at `formats`."""
