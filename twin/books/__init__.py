"""The tasks and boxes that the twin answers for, and what is stored of them."""
