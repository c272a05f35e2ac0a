"""Step 2: grids become tables, whose headings, rows and columns each have a role."""
