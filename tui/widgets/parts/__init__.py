"""What the other widgets are built from."""
