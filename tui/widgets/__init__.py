"""One widget to a file. Each draws itself from a `Feed`."""
