"""Describing the factory: proposals, their effect, and what is still missing."""
