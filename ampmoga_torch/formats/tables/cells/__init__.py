"""What every step asks of a single cell: where it stands, and which amount, date or label it holds."""
