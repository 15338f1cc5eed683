"""`armg test`: scenario files, from their text to a verdict."""
