"""Numbers, expressions and tables. Nothing here knows what an IFS is."""
