"""The compiled search for a quicker program. Only this package imports Numba."""
