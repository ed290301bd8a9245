"""Systems of maps with probabilities: reading them, and proving that they are sound."""
