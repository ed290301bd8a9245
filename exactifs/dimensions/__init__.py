"""Dimensions, Lyapunov exponents and entropy, and the separation that they rest on."""
