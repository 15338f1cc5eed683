"""What an operator or a terminal system may ask of the twin. Start at `catalogue`."""
