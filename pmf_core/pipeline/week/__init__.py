"""A week's run: its orders and their modules are read, planned and published as one result."""
