"""Writing large tables quickly."""
