"""Step 1: a CSV file, a workbook or a DataFrame becomes grids of cells."""
