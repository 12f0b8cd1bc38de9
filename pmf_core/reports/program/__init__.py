"""A program for the people at its machine: its sheet, its tables and its files."""
