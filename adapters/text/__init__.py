"""How people spell things: encodings, numbers, dates, places and error messages."""
