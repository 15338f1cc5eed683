"""The twin's SQLite file: storing its books, and reading its history."""
