"""Tables over a parameter or over several systems."""
