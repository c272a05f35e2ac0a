"""Spreadsheets as people keep them: files become grids, grids become tables, and tables become an instance."""
