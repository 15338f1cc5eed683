"""A client's picture of a running block, and its way of asking the twin."""
