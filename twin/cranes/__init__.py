"""One crane, from its status to its next command."""
