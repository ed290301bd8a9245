"""The chaos game, in hardware floats. NumPy is imported only when it is played."""
