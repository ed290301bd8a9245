"""Files: systems, data and saved results."""
