"""Fractal interpolation functions (Barnsley and Harrington 1989; Williams, chapter 2)."""
