"""Proven fewest subtours for SMD pick-and-place heads. __init__.pyi lists the public names."""

from lazy_loader import attach_stub

# Each is imported when first asked for, so that a command pays only for what it uses.
__getattr__, __dir__, __all__ = attach_stub(__name__, __file__)
