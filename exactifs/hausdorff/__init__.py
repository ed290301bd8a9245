"""Hausdorff's conditions, and the bounds that they put on missing moments."""
