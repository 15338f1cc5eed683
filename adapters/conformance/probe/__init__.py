"""`armg probe`: test a site file against a PLC, by reading alone."""
