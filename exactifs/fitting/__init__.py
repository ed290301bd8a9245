"""Systems that approximate a given measure, by matching moments."""
