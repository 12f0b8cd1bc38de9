"""Nozzle changes on the machines of a line."""
