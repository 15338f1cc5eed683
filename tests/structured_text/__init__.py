"""The shipped PLC program, executed scan by scan as the program of an emulated crane."""
