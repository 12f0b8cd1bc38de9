"""The week: each job's line and place in the order, and the feeders that stay on."""
