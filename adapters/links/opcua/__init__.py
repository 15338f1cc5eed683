"""The link to a crane over OPC UA. Start at `link`."""
