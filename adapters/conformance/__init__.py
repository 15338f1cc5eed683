"""Tests of a real PLC: `armg probe` reads it, and `armg conform` drives its crane."""
