"""The transfer operator on the line: collocation, and the proof of its residual."""
