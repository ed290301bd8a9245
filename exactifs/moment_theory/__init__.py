"""Moments of invariant measures, from the relations that invariance imposes on them."""
