"""Parts that every algorithm shares: the batch of runs, its archive, operators and stopping."""
