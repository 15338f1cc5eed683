"""Every interleaving of the real twin with a small model of a PLC and of its link."""
