"""Step 3: the tables' cells become the numbers of one shop, and the ledger records which were used."""
