"""Pure planning, with no I/O. What the folders share lies at this level."""
