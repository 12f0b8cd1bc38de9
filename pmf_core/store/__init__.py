"""The database of our own: declaring its tables, opening it in today's format, taking turns."""
