"""Integrals against invariant measures."""
