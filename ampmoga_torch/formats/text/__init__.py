"""Files of plain numbers, as the benchmarks of the literature are kept."""
