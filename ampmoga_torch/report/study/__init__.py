"""The comparison of many runs, as tables, figures and one page."""
