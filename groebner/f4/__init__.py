"""Faugère's F4 algorithm modulo primes, lifted to the rationals."""
