"""Measures on grids, with integer masses (da Cunha, Oliveira and Strobin). NumPy is lazy."""
