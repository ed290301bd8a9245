"""Moments as power series in a parameter (Vrscay and Weil 1991, section 4)."""
