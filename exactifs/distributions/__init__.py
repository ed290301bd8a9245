"""Distributions on the line: their distances, and an IFS for any of them."""
