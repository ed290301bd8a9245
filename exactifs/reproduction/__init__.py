"""The tables and figures of the five papers, as recipes."""
