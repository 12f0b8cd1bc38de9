"""The compiled search for a week. Of its files, all but `tables` import Numba."""
