"""Step 3: the tables' cells become the numbers of one shop, and notes on how they were read."""
