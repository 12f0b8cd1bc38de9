"""Quicker shares by moving and swapping parts. Importing its modules loads the compiler."""
